"""Sending a file, for the admin, the pages and the API alike."""

from collections.abc import Iterable

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header

ANY_FILE = "application/octet-stream"


def attachment(name: str, chunks: Iterable[bytes], kind: str = ANY_FILE) -> StreamingHttpResponse:
    disposition = content_disposition_header(True, name)
    return StreamingHttpResponse(chunks, content_type=kind, headers={"Content-Disposition": disposition})
