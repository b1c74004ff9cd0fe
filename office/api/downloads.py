"""Routes that answer with a file."""

import mimetypes
from collections.abc import Iterable
from typing import IO

from django.http import StreamingHttpResponse
from drf_spectacular.types import OpenApiTypes
from rest_framework.request import Request

from office.api.base import get_action
from wesm.admin.attachments import OCTET_STREAM, attachment

FILE_RESPONSE = {(200, OCTET_STREAM): OpenApiTypes.BINARY}
download = get_action(FILE_RESPONSE)  # decorates an action that answers with one record's file


def file_response(name: str, chunks: Iterable[bytes]) -> StreamingHttpResponse:
    return attachment(name, chunks, mimetypes.guess_type(name)[0] or OCTET_STREAM)


class PdfAndXlsxMixin:
    def document_file(self, suffix: str) -> tuple[str, bytes | IO[bytes]]:
        raise NotImplementedError

    @download
    def pdf(self, request: Request, **key: str) -> StreamingHttpResponse:
        """As a PDF."""
        return self._document_response("pdf")

    @download
    def xlsx(self, request: Request, **key: str) -> StreamingHttpResponse:
        """As a workbook."""
        return self._document_response("xlsx")

    def _document_response(self, suffix: str) -> StreamingHttpResponse:
        name, content = self.document_file(suffix)
        return file_response(name, [content] if isinstance(content, bytes) else content)
