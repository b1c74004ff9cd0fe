"""Pruning the submissions that what-ifs and hour-ahead projections made. No file that anyone loaded is pruned."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet

from dispatch.models.runs import DispatchDay
from office.workflows.pruning.kind import PrunableKind, Reasons, Scope, other_references
from office.workflows.pruning.submission_uses import SubmissionsByDay, SubmissionUses, submissions_by_day
from settlement.runs.models import WhatIf
from settlement.runs.pin_format import SERIES
from wesm.changes.authors import Author
from wesm.changes.log import PRUNED, log_changes
from wesm.core.days import Days
from wesm.jobs.runs import Status
from wesm.marketdata.in_force import rows_within
from wesm.marketdata.models import OriginalPart, Rank, Repeat, Seal, Submission, SubmittedSeries, Withdrawal

PARTS = (Repeat, Seal, OriginalPart, Withdrawal)


class Submissions(PrunableKind):
    model = Submission

    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self._uses = SubmissionUses(scope)

    def rows(self, numbers: Collection[int]) -> list[QuerySet[Any]]:
        # Series are indexed by time first.
        by_day = _by_day(numbers).items()
        series = (rows_within(SERIES[name], day).filter(submission__in=own) for (name, day), own in by_day)
        parts = (model.objects.filter(submission__in=numbers) for model in PARTS)
        return [*series, *parts, Submission.objects.filter(pk__in=numbers)]

    def start_batch(self) -> None:
        self._uses.clear_cache()


class Overlays(Submissions):
    name = "What-ifs' files"

    def old_records(self) -> QuerySet[Any]:
        return Submission.objects.filter(overlay=True, submitted_at__lt=self.scope.cutoff)

    def reasons_to_keep(self, numbers: set[int]) -> Reasons:
        files = self.scope.remaining(WhatIf).values_list("files", flat=True)
        yield (file["submission"] for each in files for file in each), "a kept what-if tried it"
        yield from self._uses.pinned(_by_day(numbers))
        yield from other_references(Submission, numbers, SubmittedSeries, *PARTS)


class HourAheadSubmissions(Submissions):
    """Only those whose every value is superseded go. So the values in force, and `Coverage`, stay as they are."""

    name = "Hour-ahead prices and exchanges"

    def old_records(self) -> QuerySet[Any]:
        return Submission.objects.filter(rank=Rank.HOUR_AHEAD, overlay=False, submitted_at__lt=self.scope.cutoff)

    def reasons_to_keep(self, numbers: set[int]) -> Reasons:
        kept = set[int]()
        for found, reason in self._own_reasons(numbers, kept):
            kept.update(found := numbers.intersection(found))
            yield found, reason
        removed = self.scope.assumed_removed[Submission]
        # Latest first, since one that is kept for a repeat may itself repeat an earlier one.
        repeats = Repeat.objects.filter(source__in=numbers).order_by("-submission").values_list("submission", "source")
        for later, source in repeats:
            if later in kept or not (later in numbers or later in removed):
                kept.add(source)
                yield [source], "a kept file repeats its values"

    def _own_reasons(self, numbers: set[int], kept: set[int]) -> Reasons:
        """Values are read last, and only for those that are not `kept` by then."""
        withdrawn = Submission.objects.filter(Q(withdrawal__isnull=False) | ~Q(repeats_of=None), pk__in=numbers)
        yield withdrawn.values_list("pk", flat=True), "it is part of a withdrawal, which is kept for good"
        yield from other_references(Submission, numbers, SubmittedSeries, *PARTS)
        running = DispatchDay.objects.filter(run__status=Status.RUNNING).values_list("submissions__prices", flat=True)
        yield (number for each in running for number in each or ()), "a dispatch run that is still running pins it"
        yield from self._uses.pinned(_by_day(numbers))
        yield from self._uses.used(_by_day(numbers - kept))

    def assume_removed(self, numbers: Collection[int]) -> None:
        repeating = Repeat.objects.filter(submission__in=numbers).values_list("submission", flat=True)
        self.scope.assumed_removed[Submission].update(repeating)

    def log(self, numbers: Collection[int], author: Author) -> None:
        """Log them as a load is, so that a run or a what-if that has just pinned them pins its days again."""
        for (name, day), own in _by_day(numbers).items():
            log_changes(SERIES[name], PRUNED, ((number, Days.of(day)) for number in sorted(own)), author)


def _by_day(numbers: Collection[int]) -> SubmissionsByDay:
    return submissions_by_day(Seal.objects.filter(submission__in=numbers))
