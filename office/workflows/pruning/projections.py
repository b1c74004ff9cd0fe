"""Pruning projections: their runs and results. The files that an hour-ahead one published are submissions."""

from collections.abc import Collection
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from dispatch.models.runs import PROJECTIONS, ClearedDay, ClearedSeries, DispatchDay, DispatchRun, RunKind
from dispatch.runs.publishing import published_file_name
from dispatch.runs.results import available_results
from office.models import Task
from office.workflows.pruning.kind import PrunableKind, Reasons, Scope, other_references, rows_referring_to
from office.workflows.pruning.submission_uses import SubmissionUses, submissions_by_day
from wesm.core.calendar import Span, merged_spans
from wesm.database.locks import Lock, locked_numbers
from wesm.jobs.runs import Status
from wesm.marketdata.models import PriceSeries, Rank, Seal


class Projections(PrunableKind):
    name, model = "Projections", DispatchRun

    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self._uses = SubmissionUses(scope)

    def old_records(self) -> QuerySet[Any]:
        return DispatchRun.objects.filter(self.scope.old_runs(), kind__in=list(PROJECTIONS))

    def reasons_to_keep(self, numbers: set[int]) -> Reasons:
        runs = DispatchRun.objects.filter(pk__in=numbers)
        yield runs.filter(status=Status.RUNNING).values_list("pk", flat=True), "still running"
        clearing = DispatchDay.objects.filter(pk__in=locked_numbers(Lock.CLEARING_DAY, by_others=True))
        yield clearing.values_list("run", flat=True), "still running"
        working = Task.objects.filter(dispatch_run__in=numbers, status=Task.Status.WORKING)
        yield working.values_list("dispatch_run", flat=True), "its task is still working"
        yield from other_references(DispatchRun, numbers, DispatchDay, Task)
        hour_ahead = runs.filter(kind=RunKind.HOUR_AHEAD, status=Status.FINISHED)
        if hour_ahead.exists():
            yield from _used_by_real_time(hour_ahead)
            yield from self._with_used_prices(hour_ahead)

    def rows(self, numbers: Collection[int]) -> list[QuerySet[Any]]:
        days = list(DispatchDay.objects.filter(run__in=numbers).values_list("pk", flat=True))
        return [
            *rows_referring_to(ClearedDay, days, ClearedSeries),
            ClearedDay.objects.filter(inputs__in=days),
            DispatchDay.objects.filter(run__in=numbers),
            DispatchRun.objects.filter(pk__in=numbers),
        ]

    def start_batch(self) -> None:
        self._uses.clear_cache()

    def detach(self, numbers: Collection[int]) -> None:
        Task.objects.filter(dispatch_run__in=numbers).update(dispatch_run=None)

    def _with_used_prices(self, runs: QuerySet[DispatchRun]) -> Reasons:
        run_of_file = {published_file_name(run, "prices", RunKind.HOUR_AHEAD): run.pk for run in runs}
        checksums = Seal.objects.filter(
            series=PriceSeries.__name__,
            first_interval__in={Span.day_containing(part.first).first for run in runs for part in run.span.by_day()},
            submission__rank=Rank.HOUR_AHEAD,
            submission__file_name__in=run_of_file,
        )
        files = dict(checksums.values_list("submission", "submission__file_name"))
        for submissions, reason in self._uses.used(submissions_by_day(checksums)):
            yield (run_of_file[files[each]] for each in submissions if each in files), reason


def _used_by_real_time(runs: QuerySet[DispatchRun]) -> Reasons:
    spans = merged_spans(run.span for run in runs)
    within = {"first_interval__lte": spans[-1].last, "last_interval__gte": spans[0].first}
    real_time = DispatchDay.objects.filter(**within).exclude(run__kind__in=list(PROJECTIONS))
    stand_ins = (
        ClearedDay.objects.filter(inputs__in=real_time).exclude(stand_ins=[]).values_list("stand_ins", flat=True)
    )
    stood_in = DispatchDay.objects.filter(pk__in={day for each in stand_ins for _, day in each})
    yield stood_in.values_list("run", flat=True), "it stood in for real time"
    overlaps = {"first_interval__lte": OuterRef("last_interval"), "last_interval__gte": OuterRef("first_interval")}
    running = real_time.filter(**overlaps, run__status=Status.RUNNING)
    yield runs.filter(Exists(running)).values_list("pk", flat=True), "it may stand in for a run that is still running"
    for rerun in real_time.exclude(run__pricing_error="").only("first_interval", "last_interval"):
        yield (day.run_id for day, _ in available_results(rerun.span)), "a pricing re-run kept its schedules"
