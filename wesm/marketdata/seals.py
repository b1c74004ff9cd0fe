"""Checksums that detect changes to submitted data. Triggers stop mistakes; these reveal a change that bypassed them."""

import hashlib
from collections.abc import Iterator

import pyarrow as pa
from django.db.models import BigIntegerField, Func, Sum

from wesm.core.calendar import PER_DAY, Span
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import Seal, Submission, SubmittedSeries
from wesm.marketdata.originals import original


def seal(model: type[SubmittedSeries], day: Span, submission: Submission) -> None:
    columns = ["first_interval", "length", *model.labels, *model.series_fields()]
    checksum = _checksum(model, day, submission.pk, columns)
    Seal.objects.create(
        submission=submission, series=model.__name__, first_interval=day.first, columns=columns, checksum=checksum
    )


def series_is_intact(model: type[SubmittedSeries], within: Span, submission: int) -> bool:
    start = within.first - within.first % PER_DAY
    found = (
        Seal.objects.filter(submission=submission, series=model.__name__, first_interval=start).order_by("pk").last()
    )
    return found is not None and found.checksum == _checksum(
        model, Span(start, start + PER_DAY - 1), submission, found.columns
    )


def altered_originals(numbers: set[int]) -> Iterator[Submission]:
    for submission in Submission.objects.filter(pk__in=numbers).order_by("pk"):
        digest = hashlib.sha256()
        try:
            for part in original(submission):
                digest.update(part)
        except (OSError, pa.ArrowException):  # it no longer unpacks
            digest.update(b"damaged")
        if digest.hexdigest() != submission.checksum:
            yield submission


def _checksum(model: type[SubmittedSeries], day: Span, submission: int, columns: list[str]) -> str:
    row = Func(*columns, template="hash_record_extended(ROW(%(expressions)s), 0)", output_field=BigIntegerField())
    return str(rows_within(model, day).filter(submission=submission).aggregate(sum=Sum(row))["sum"])
