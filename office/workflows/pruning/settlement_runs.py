"""Pruning what-ifs and daily runs, and then the settled days that no other run shares."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Subquery

from office.models import Task
from office.workflows.pruning.kind import PrunableKind, Reasons, other_references, rows_referring_to
from settlement.accounts.models import DayNets, MarginCall
from settlement.runs.models import (
    DayInputs,
    DayTotal,
    ItemTotal,
    Purpose,
    Run,
    RunDay,
    SettledDay,
    SettledSeries,
    WhatIf,
    runs_covering,
)
from wesm.changes.authors import Author
from wesm.changes.log import PRUNED, log_changes
from wesm.core.calendar import Span, local_day
from wesm.database.locks import Lock, locked_numbers
from wesm.jobs.runs import Status

DAY_PARTS = (SettledSeries, DayTotal, ItemTotal, DayNets)


class WhatIfs(PrunableKind):
    """A what-if has the number of its run after the files. Its run before them is its own, unless it is a real one."""

    name, model = "What-ifs", WhatIf

    def old_records(self) -> QuerySet[Any]:
        return WhatIf.objects.filter(self.scope.old_runs("after__"))

    def reasons_to_keep(self, numbers: set[int]) -> Reasons:
        what_if_of = self._own_runs(numbers)
        for runs, reason in _runs_in_use(what_if_of):
            yield map(what_if_of.__getitem__, runs), reason
        yield from other_references(WhatIf, numbers)

    def rows(self, numbers: Collection[int]) -> list[QuerySet[Any]]:
        return [WhatIf.objects.filter(pk__in=numbers), *_rows_of_runs(list(self._own_runs(numbers)))]

    def detach(self, numbers: Collection[int]) -> None:
        _detach_tasks(self._own_runs(numbers))

    def assume_removed(self, numbers: Collection[int]) -> None:
        self.scope.assumed_removed[WhatIf].update(numbers)
        self.scope.assumed_removed[Run].update(self._own_runs(numbers))

    def log(self, numbers: Collection[int], author: Author) -> None:
        log_changes(Run, PRUNED, ((run, None) for run in self._own_runs(numbers)), author)

    def _own_runs(self, numbers: Collection[int]) -> dict[int, int]:
        """Return the number of each run's what-if."""
        befores = WhatIf.objects.filter(pk__in=numbers, before__purpose=Purpose.WHAT_IF).values_list("before", "pk")
        return dict(befores) | {number: number for number in numbers}


class DailyRuns(PrunableKind):
    name, model = "Daily runs", Run

    def old_records(self) -> QuerySet[Any]:
        return Run.objects.filter(self.scope.old_runs(), purpose=Purpose.DAILY)

    def reasons_to_keep(self, numbers: set[int]) -> Reasons:
        yield from _runs_in_use(numbers)
        counted = _days_as_latest(numbers)
        yield (run for run, (_, last) in counted.items() if last == date.max), "exposure rests on it"
        raised = set(MarginCall.objects.values_list("raised_on", flat=True).distinct())
        called = (run for run, (first, last) in counted.items() if any(first <= day <= last for day in raised))
        yield called, "a margin call rests on it"
        what_ifs = self.scope.remaining(WhatIf).filter(before__in=numbers)
        yield what_ifs.values_list("before", flat=True), "a kept what-if is compared with it"
        yield _runs_after_failed_tasks(), "it stands for a failed task that is not dismissed"

    def rows(self, numbers: Collection[int]) -> list[QuerySet[Any]]:
        return _rows_of_runs(numbers)

    def detach(self, numbers: Collection[int]) -> None:
        _detach_tasks(numbers)

    def assume_removed(self, numbers: Collection[int]) -> None:
        self.scope.assumed_removed[Run].update(numbers)


class SettledDays(PrunableKind):
    """The days that pruned runs leave. They hold the bytes, so they go in transactions of their own."""

    name, model = "Settled days that no other run shares", DayInputs

    def old_records(self) -> QuerySet[Any]:
        in_runs = RunDay.objects.filter(inputs=OuterRef("pk")).exclude(run__in=self.scope.assumed_removed[Run])
        return DayInputs.objects.filter(~Exists(in_runs))

    def reasons_to_keep(self, numbers: set[int]) -> Reasons:
        yield locked_numbers(Lock.SETTLING_DAY, by_others=True), "a worker is still settling it"
        yield from other_references(DayInputs, numbers, RunDay, SettledDay)
        yield from other_references(SettledDay, numbers, *DAY_PARTS)

    def rows(self, numbers: Collection[int]) -> list[QuerySet[Any]]:
        days = (model.objects.filter(pk__in=numbers) for model in (SettledDay, DayInputs))
        return [*rows_referring_to(SettledDay, numbers, *DAY_PARTS), *days]

    def assume_removed(self, numbers: Collection[int]) -> None:
        self.scope.assumed_removed[DayInputs].update(numbers)

    def log(self, numbers: Collection[int], author: Author) -> None:
        """Their runs are in the log, and nobody knows a day by its number."""


def _runs_in_use(runs: Collection[int]) -> Reasons:
    yield Run.objects.filter(pk__in=runs, status=Status.RUNNING).values_list("pk", flat=True), "still running"
    working = Task.objects.filter(settlement_run__in=runs, status=Task.Status.WORKING)
    yield working.values_list("settlement_run", flat=True), "its task is still working"
    yield from other_references(Run, runs, RunDay, WhatIf, Task)


def _days_as_latest(runs: Collection[int]) -> dict[int, tuple[date, date]]:
    """Return the first and last days on which each finished run was the latest for any of its trading days."""
    later = RunDay.objects.filter(
        run__gt=OuterRef("run"),
        run__in=Run.objects.real().filter(status=Status.FINISHED),
        inputs__first_interval__lte=OuterRef("inputs__first_interval"),
        inputs__last_interval__gte=OuterRef("inputs__last_interval"),
    )
    replaced_at = Subquery(later.order_by("run__ended_at").values("run__ended_at")[:1])
    days = RunDay.objects.filter(run__in=runs, run__status=Status.FINISHED)
    found: dict[int, tuple[date, date]] = {}
    for run, ended, replaced in days.values_list("run", "run__ended_at", replaced_at):
        own = local_day(ended), local_day(replaced) if replaced else date.max
        found[run] = max(own, found.get(run, own))
    return found


def _runs_after_failed_tasks() -> Iterator[int]:
    """Yield the daily runs without which the home page would show an old failure again."""
    failed = Task.objects.filter(status=Task.Status.FAILED, dismissed=False, details__purpose=Purpose.DAILY)
    for span, started_at in failed.values_list("details__span", "started_at"):
        later = runs_covering(Span.parse(span), Purpose.DAILY).filter(started_at__gt=started_at)
        yield from later.reverse().values_list("pk", flat=True)[:1]


def _rows_of_runs(runs: Collection[int]) -> list[QuerySet[Any]]:
    return [RunDay.objects.filter(run__in=runs), Run.objects.filter(pk__in=runs).exclude(purpose=Purpose.BILLING)]


def _detach_tasks(runs: Collection[int]) -> None:
    Task.objects.filter(settlement_run__in=runs).update(settlement_run=None)
