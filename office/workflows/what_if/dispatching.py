"""Dispatch within a trial load. It works in this process, since no worker could see what is not committed."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl
from django.db import transaction

from dispatch.models.runs import DispatchRun, RunKind
from dispatch.runs import running
from dispatch.runs.clearing import clear_day
from dispatch.runs.results import available_results, run_warnings
from office.workflows.what_if.question import Question
from wesm.changes.findings import texts_of
from wesm.core.calendar import Span
from wesm.core.csv_tables import export_frame
from wesm.core.rulesets import RuleSet
from wesm.core.units import ENERGY, interval_energy
from wesm.importing.kinds.trading import Meter
from wesm.importing.loader import Loader
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import MeterSeries, PriceSeries, SubmittedSeries
from wesm.registry.parameters import rule_set_on

KEY = ("interval", "resource")
METER_LOADER = Loader((Meter(),), {})


@dataclass(frozen=True)
class Dispatcher:
    question: Question

    def pinned_inputs(self) -> list[Any]:
        """Return what a dispatch of the span would pin now. Nothing is stored."""
        with transaction.atomic():
            days = self._start_run(RunKind.REAL_TIME).days.order_by("first_interval")
            pinned = list(days.values_list("standing__digest", "timed", "submissions"))
            transaction.set_rollback(True)
        return pinned

    def dispatch_before_load(self) -> dict[Span, list[int]]:
        """Dispatch the span, and return the submissions that then give each day's schedules."""
        self._clear(RunKind.REAL_TIME)
        self._clear_ex_post()
        return {day: submissions_for(PriceSeries, day) for day in self.question.span.by_day()}

    def dispatch_after_load(self, scheduled: dict[Span, list[int]]) -> list[str]:
        """Dispatch the span again, move the meter values with the schedules, and return the run's messages."""
        run = self._clear(RunKind.REAL_TIME)
        with tempfile.TemporaryDirectory(prefix="wesm-what-if-") as scratch:
            with (path := Path(scratch, "meter-moved-by-dispatch.csv")).open("wb") as file:
                for day, submissions in scheduled.items():
                    adjusted_meter_values(day, submissions).write_csv(file, include_header=not file.tell())
            METER_LOADER.load([path], who=self.question.who, when=self.question.when)
        self._clear_ex_post()
        return texts_of(run_warnings(run))

    def _clear_ex_post(self) -> None:
        if any(rule_set_on(day.first_day) == RuleSet.HOURLY for day in self.question.span.by_day()):
            self._clear(RunKind.EX_POST)

    def _clear(self, kind: str) -> DispatchRun:
        run = self._start_run(kind)
        for day in run.days.order_by("first_interval"):
            clear_day(day)
        running.finish_if_complete(run.pk)
        return run

    def _start_run(self, kind: str) -> DispatchRun:
        """Start a run, with losses unless all that is in force for the span was dispatched without."""
        question = self.question
        losses = {day.run.losses for day, _ in available_results(question.span)} != {False}
        return running.start_run(question.span, who=question.who, when=question.when, losses=losses, kind=kind)


def adjusted_meter_values(day: Span, earlier_submissions: list[int]) -> pl.DataFrame:
    """Return, as a meter file, each value plus the change in its schedule × hours.

    A missing value stays missing. But a new resource had neither a schedule nor energy, so it starts from zero.
    """

    def values_in_force(model: type[SubmittedSeries], name: str) -> pl.DataFrame:
        return in_force(model, day, submissions_for(model, day), [name]).select(*KEY, name)

    earlier = in_force(PriceSeries, day, earlier_submissions, ["schedule"]).select(*KEY, earlier="schedule")
    rows = values_in_force(PriceSeries, "schedule").join(earlier, KEY, "left")
    rows = rows.join(values_in_force(MeterSeries, "metered"), KEY, "left")
    is_new, change = pl.col("earlier").is_null(), pl.col("schedule") - pl.col("earlier").fill_null(0)
    start = pl.coalesce("metered", pl.when(is_new).then(0))
    rows = rows.filter(is_new | (change != 0))
    rows = rows.with_columns(mwh=start + interval_energy(change * rule_set_on(day.first_day).step))
    return export_frame(rows.drop_nulls("mwh"), ("resource",), mwh=ENERGY)
