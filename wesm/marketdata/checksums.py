"""Checksums that detect changes to submitted data. Triggers stop mistakes; these reveal a change that bypassed them."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa
from django.db.models import BigIntegerField, Func, OuterRef, Subquery, Sum, TextField
from django.db.models.functions import MD5, Cast

from wesm.core.calendar import Span
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import Seal, Submission, SubmittedSeries
from wesm.marketdata.originals import CODEC, original_parts
from wesm.series.models import LabelList
from wesm.series.writing import write_series


def store_with_checksums(model: type[SubmittedSeries], day: Span, rows: pl.DataFrame) -> None:
    """Store a day's rows, each under its `submission`, and a checksum for each of those."""
    numbers = rows["submission"]
    if not numbers.is_sorted():  # indexing and checksumming are faster when a submission's rows are adjacent
        rows = rows[np.argsort(numbers.to_numpy(), kind="stable")]
    write_series(model, rows, submission_id=rows["submission"])
    columns = ["first_interval", "length", "label_list", *model.labels, *model.series_fields()]
    checksums = _checksums(model, day, numbers.unique().to_list(), columns)
    Seal.objects.bulk_create(
        Seal(submission_id=number, series=model.__name__, first_interval=day.first, columns=columns, checksum=checksum)
        for number, checksum in sorted(checksums.items())
    )


def altered_series(model: type[SubmittedSeries], day: Span, submissions: Collection[int]) -> list[int]:
    """Return those of the submissions whose values for the day are not as they were stored."""
    seals = Seal.objects.filter(submission__in=submissions, series=model.__name__, first_interval=day.first)
    last, found = {each.submission_id: each for each in seals.order_by("pk")}, dict[int, str]()
    for columns in {tuple(each.columns) for each in last.values()}:
        alike = [number for number, each in last.items() if tuple(each.columns) == columns]
        found |= _checksums(model, day, alike, columns)
    return [number for number in submissions if number not in last or last[number].checksum != found.get(number)]


def altered_originals(numbers: set[int]) -> Iterator[Submission]:
    digests = defaultdict[int, Any](hashlib.sha256)
    for number, size, content in original_parts(numbers):
        try:
            digests[number].update(pa.decompress(content, size, CODEC))
        except (OSError, pa.ArrowException):
            digests[number].update(b"damaged")
    submissions = Submission.objects.filter(pk__in=numbers).order_by("pk")
    return (each for each in submissions if digests[each.pk].hexdigest() != each.checksum)


def _checksums(
    model: type[SubmittedSeries], day: Span, submissions: list[int], columns: Sequence[str]
) -> dict[int, str]:
    # A list's content counts, and not its id.
    listed = LabelList.objects.filter(pk=OuterRef("label_list")).values(digest=MD5(Cast("columns", TextField())))
    parts = (Subquery(listed) if name == "label_list" else name for name in columns)
    row = Func(*parts, template="hash_record_extended(ROW(%(expressions)s), 0)", output_field=BigIntegerField())
    sums = rows_within(model, day).filter(submission__in=submissions).values_list("submission").annotate(sum=Sum(row))
    return {number: str(total) for number, total in sums}
