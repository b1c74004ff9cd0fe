"""Keeping a submission's file, byte for byte."""

import hashlib
import io
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import IO

import pyarrow as pa
from django.db import connection
from psycopg import Cursor

from wesm.core.ahead import ahead
from wesm.marketdata.models import OriginalPart, Submission

PART_BYTES = 8 * 2**20
CODEC = "zstd"


def submit(
    open_file: Callable[[], IO[bytes]],
    *,
    name: str,
    holds: str,
    rank: int,
    who: str,
    when: datetime,
    why: str = "",
    repeats_of: Submission | None = None,
    dry_run: bool = False,
) -> Submission:
    """Store a submission with its file. A dry run is rolled back, so it spares itself the file."""
    with io.BytesIO() if dry_run else open_file() as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
        submission = Submission.objects.create(
            file_name=name,
            holds=holds,
            rank=rank,
            submitted_by=who,
            submitted_at=when,
            size=file.seek(0, io.SEEK_END),
            checksum=checksum,
            why=why,
            repeats_recorded=True,
            repeats_of=repeats_of,
        )
    if not dry_run:
        with open_file() as file:
            keep_original(submission, file)
    return submission


def keep_original(submission: Submission, file: IO[bytes]) -> None:
    parts = ((len(part), pa.compress(part, CODEC, asbytes=True)) for part in iter(lambda: file.read(PART_BYTES), b""))
    # Not through the ORM, which would send the bytes as hexadecimal text.
    with connection.wrap_database_errors, Cursor(connection.connection) as cursor:
        for size, content in ahead(parts) if submission.size > PART_BYTES else parts:
            cursor.execute(
                "INSERT INTO marketdata_originalpart (submission_id, size, content) VALUES (%s, %s, %b)",
                [submission.pk, size, content],
            )


def original(submission: Submission) -> Iterator[bytes]:
    for part in OriginalPart.objects.filter(submission=submission).order_by("id").iterator(chunk_size=1):
        yield pa.decompress(part.content, part.size, CODEC, asbytes=True)
