"""Copying a submission before a trial load is rolled back, to store it as an overlay for a what-if to pin.

An overlay is stored withdrawn, so it is never in force, and marked, so no list shows it.
"""

from collections.abc import Collection
from pathlib import Path

import polars as pl

from wesm.core.calendar import Span
from wesm.marketdata.checksums import store_with_checksums
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import Submission, SubmittedSeries, Withdrawal
from wesm.marketdata.originals import CompressedFile, original_content, read_in_parts, store_submissions
from wesm.series.reading import read_series


class Overlay:
    """A copy on disk of a submission, with its file and its values of some kinds."""

    def __init__(self, submission: Submission, kinds: Collection[type[SubmittedSeries]], scratch: Path) -> None:
        self.submission, self._file = submission, scratch / str(submission.pk)
        with self._file.open("wb") as file:
            file.writelines(original_content(submission))
        self._days: dict[tuple[type[SubmittedSeries], Span], Path] = {}
        models = {model.__name__: model for model in kinds}
        days = submission.seals.filter(series__in=models).values_list("series", "first_interval")
        for name, first in days.distinct():
            model, day = models[name], Span.day_containing(first)
            path = self._days[model, day] = scratch / f"{submission.pk}-{name}-{first}"
            read_series(rows_within(model, day).filter(submission=submission).order_by("pk")).write_ipc(path)

    def store(self, why: str) -> None:
        """Store it under the number that it had, once that has been rolled back."""
        submission = self.submission
        submission.overlay = True
        with self._file.open("rb") as file:
            store_submissions([(submission, CompressedFile(read_in_parts(file)))])
        who, when = submission.submitted_by, submission.submitted_at
        Withdrawal.objects.create(submission=submission, withdrawn_by=who, withdrawn_at=when, why=why)
        for (model, day), path in self._days.items():
            store_with_checksums(model, day, pl.read_ipc(path.read_bytes()).with_columns(submission=submission.pk))
