"""Reading dispatch runs."""

from typing import Any

import polars as pl

from dispatch.engine.result import Constraint, Violation
from dispatch.models.runs import ClearedDay, ClearedSeries, DispatchDay, DispatchRun, RunKind, ViolationSeries
from wesm.calendar import Span, ranges_in_words, spans_in_words, without
from wesm.errors import WesmError
from wesm.runs import Status, touching
from wesm.series.reading import read_series
from wesm.units import POWER


def days_in_force(
    span: Span, *, prices: bool, run: int | None = None, kind: str = RunKind.REAL_TIME
) -> list[tuple[DispatchDay, Span]]:
    """Which stored day speaks for each part of the span: that of the run named, or of the last to finish.

    A pricing re-run speaks for prices only.
    """
    days = DispatchDay.objects.filter(touching(span), run__status=Status.FINISHED)
    if run is not None:
        days = days.filter(run=run)
    else:
        days = days.filter(run__kind=kind) if prices else days.filter(run__kind=kind, run__pricing_error="")
    parts: list[tuple[DispatchDay, Span]] = []
    for day in days.select_related("run").defer("timed", "submissions").order_by("-run__ended_at", "-run"):
        wanted = day.span.overlap(span)
        assert wanted
        parts += [(day, part) for part in without(wanted, [taken for _, taken in parts if taken.overlap(wanted)])]
    if missing := without(span, [part for _, part in parts]):
        which = (
            f"No finished {'dispatch' if kind == RunKind.REAL_TIME else kind} run covers"
            if run is None
            else f"Dispatch run {run} has no result for"
        )
        raise WesmError(f"{which} {spans_in_words(missing)}.")
    return sorted(parts, key=lambda each: each[1])


def stored(model: type[ClearedSeries], day: DispatchDay, **filters: Any) -> pl.DataFrame:
    return read_series(model._default_manager.filter(day=day.pk, **filters))


def remarks(run: DispatchRun) -> list[str]:
    """What was violated, where and by how much, and whatever else the run has to say."""
    violations = read_series(ViolationSeries.objects.filter(day__inputs__run=run))
    grouped = violations.group_by("constraint", "place").agg("interval", least=pl.min("mw"), most=pl.max("mw"))
    said = [
        f"{ranges_in_words(intervals)}{', at worst' if least < most else ''}: {in_words(constraint, place, most)}"
        for constraint, place, intervals, least, most in grouped.sort(
            pl.col("interval").list.min(), "place"
        ).iter_rows()
    ]
    notes = ClearedDay.objects.filter(inputs__run=run).order_by("pk").values_list("notes", flat=True)
    return said + [note for day in notes for note in day]


def in_words(constraint: str, place: str, scaled_mw: int) -> str:
    return str(Violation(Constraint(constraint), place, scaled_mw / POWER.one))
