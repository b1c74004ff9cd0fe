"""Checksums that detect changes to submitted data. Triggers stop mistakes; these reveal a change that bypassed them."""

import hashlib
from collections.abc import Iterator

import numpy as np
import polars as pl
import pyarrow as pa
from django.db.models import BigIntegerField, Func, Sum

from wesm.core.calendar import Span
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import Seal, Submission, SubmittedSeries
from wesm.marketdata.originals import original_content
from wesm.series.writing import write_series


def store_with_checksums(model: type[SubmittedSeries], day: Span, rows: pl.DataFrame) -> None:
    """Store a day's rows, each under its `submission`, and a checksum for each of those."""
    numbers = rows["submission"]
    if not numbers.is_sorted():  # indexing and checksumming are faster when a submission's rows are adjacent
        rows = rows[np.argsort(numbers.to_numpy(), kind="stable")]
    write_series(model, rows, submission_id=rows["submission"])
    columns = ["first_interval", "length", *model.labels, *model.series_fields()]
    checksums = _checksums(model, day, numbers.unique().to_list(), columns)
    Seal.objects.bulk_create(
        Seal(submission_id=number, series=model.__name__, first_interval=day.first, columns=columns, checksum=checksum)
        for number, checksum in sorted(checksums.items())
    )


def series_is_intact(model: type[SubmittedSeries], within: Span, submission: int) -> bool:
    day = Span.day_containing(within.first)
    checksums = Seal.objects.filter(submission=submission, series=model.__name__, first_interval=day.first)
    last = checksums.order_by("pk").last()
    return last is not None and last.checksum == _checksums(model, day, [submission], last.columns).get(submission)


def altered_originals(numbers: set[int]) -> Iterator[Submission]:
    for submission in Submission.objects.filter(pk__in=numbers).order_by("pk"):
        digest = hashlib.sha256()
        try:
            for part in original_content(submission):
                digest.update(part)
        except (OSError, pa.ArrowException):  # it cannot be decompressed
            digest.update(b"damaged")
        if digest.hexdigest() != submission.checksum:
            yield submission


def _checksums(model: type[SubmittedSeries], day: Span, submissions: list[int], columns: list[str]) -> dict[int, str]:
    row = Func(*columns, template="hash_record_extended(ROW(%(expressions)s), 0)", output_field=BigIntegerField())
    sums = rows_within(model, day).filter(submission__in=submissions).values_list("submission").annotate(sum=Sum(row))
    return {number: str(total) for number, total in sums}
