"""Routes that answer with a file."""

import mimetypes
from collections.abc import Iterable
from typing import IO, Any

from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request

from wesm.admin.attachments import OCTET_STREAM, attachment


def download(method: Any) -> Any:
    """Declare a view method as an action that downloads one record's file."""
    return extend_schema(responses={(200, OCTET_STREAM): OpenApiTypes.BINARY})(action(detail=True)(method))


def document(name: str, chunks: Iterable[bytes]) -> StreamingHttpResponse:
    return attachment(name, chunks, mimetypes.guess_type(name)[0] or OCTET_STREAM)


class PdfAndXlsx:
    def file(self, suffix: str) -> tuple[str, bytes | IO[bytes]]:
        raise NotImplementedError

    @download
    def pdf(self, request: Request, **key: str) -> StreamingHttpResponse:
        """As a PDF."""
        return self._send("pdf")

    @download
    def xlsx(self, request: Request, **key: str) -> StreamingHttpResponse:
        """As a workbook."""
        return self._send("xlsx")

    def _send(self, suffix: str) -> StreamingHttpResponse:
        name, content = self.file(suffix)
        return document(name, [content] if isinstance(content, bytes) else content)
