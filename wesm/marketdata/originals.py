"""Keeping a submission's file, byte for byte."""

import hashlib
import tempfile
import weakref
from collections.abc import Collection, Iterable, Iterator
from itertools import accumulate, groupby
from typing import IO

import pyarrow as pa
from django.db import connection
from psycopg import Cursor

from wesm.marketdata.models import OriginalPart, Submission
from wesm.series.reading import fetch_binary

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


def store_submissions(files: Iterable[tuple[Submission, CompressedFile]]) -> None:
    """Store unsaved submissions with their files. They are numbered in this order."""
    for submission, file in (files := list(files)):
        submission.size, submission.checksum = file.size, file.checksum
    Submission.objects.bulk_create(submission for submission, _ in files)
    # Not through the ORM, which would send the bytes as hexadecimal text.
    copy_in = "COPY marketdata_originalpart (submission_id, size, content) FROM STDIN WITH (FORMAT BINARY)"
    with connection.wrap_database_errors, Cursor(connection.connection) as cursor, cursor.copy(copy_in) as copy:
        copy.set_types(["int8", "int4", "bytea"])
        for submission, file in files:
            for size, content in file.parts():
                copy.write_row((submission.pk, size, content))


def original_parts(submissions: Collection[int]) -> Iterator[tuple[int, int, bytes]]:
    """Yield each part's submission, size and compressed bytes, in order. A few megabytes are fetched at a time."""
    parts = OriginalPart.objects.filter(submission__in=submissions).order_by("id")
    sizes = dict(parts.values_list("pk", "size"))
    for _, batch in groupby(zip(sizes, accumulate(sizes.values()), strict=True), lambda each: each[1] // PART_BYTES):
        yield from fetch_binary(
            parts.filter(pk__in=[pk for pk, _ in batch]).values_list("submission", "size", "content")
        )


def original_content(submission: Submission) -> Iterator[bytes]:
    for _, size, content in original_parts([submission.pk]):
        yield pa.decompress(content, size, CODEC, asbytes=True)
