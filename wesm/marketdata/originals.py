"""Keeping a submission's file, byte for byte."""

import hashlib
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import IO

import pyarrow as pa
from django.db import connection
from psycopg import Cursor

from wesm.marketdata.models import OriginalPart, Submission

PART_BYTES = 8 * 2**20
CODEC = "zstd"


class CompressedFile:
    """A file that is ready to store: its size, its checksum and its compressed parts, spooled to disk if many."""

    def __init__(self, parts: Iterable[bytes] = ()) -> None:
        self._spool = tempfile.SpooledTemporaryFile(PART_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._spool.close)
        self._sizes, digest = list[tuple[int, int]](), hashlib.sha256()
        for part in parts:
            digest.update(part)
            self._sizes.append((len(part), self._spool.write(pa.compress(part, CODEC))))
        self.size, self.checksum = sum(size for size, _ in self._sizes), digest.hexdigest()

    def parts(self) -> Iterator[tuple[int, bytes]]:
        """Yield each part's own size, and its compressed bytes."""
        self._spool.seek(0)
        for size, compressed_size in self._sizes:
            yield size, self._spool.read(compressed_size)


def read_in_parts(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(PART_BYTES), b"")


def create_submission(
    file: CompressedFile,
    *,
    name: str,
    holds: str,
    rank: int,
    who: str,
    when: datetime,
    why: str = "",
    repeats_of: Submission | None = None,
) -> Submission:
    """Store a submission with its file."""
    submission = Submission.objects.create(
        file_name=name,
        holds=holds,
        rank=rank,
        submitted_by=who,
        submitted_at=when,
        size=file.size,
        checksum=file.checksum,
        why=why,
        repeats_recorded=True,
        repeats_of=repeats_of,
    )
    store_original(submission, file)
    return submission


def store_original(submission: Submission, file: CompressedFile) -> None:
    # Not through the ORM, which would send the bytes as hexadecimal text.
    with connection.wrap_database_errors, Cursor(connection.connection) as cursor:
        for size, content in file.parts():
            insert = "INSERT INTO marketdata_originalpart (submission_id, size, content) VALUES (%s, %s, %b)"
            cursor.execute(insert, [submission.pk, size, content])


def original_content(submission: Submission) -> Iterator[bytes]:
    for part in OriginalPart.objects.filter(submission=submission).order_by("id").iterator(chunk_size=1):
        yield pa.decompress(part.content, part.size, CODEC, asbytes=True)
