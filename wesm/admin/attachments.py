"""Sending a file, for the admin, the pages and the API alike."""

from collections.abc import Iterable

from django.http import FileResponse
from django.utils.http import content_disposition_header

OCTET_STREAM = "application/octet-stream"


def attachment(name: str, chunks: Iterable[bytes], kind: str = OCTET_STREAM) -> FileResponse:
    """Return a download of the chunks. If they are an open file, the server sends and closes it."""
    response = FileResponse(chunks, content_type=kind)
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response
