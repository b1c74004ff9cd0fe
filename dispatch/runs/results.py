"""Reading dispatch runs."""

from collections import defaultdict
from typing import Any

import polars as pl

from dispatch.engine.result import Constraint, Violation
from dispatch.models.runs import ClearedDay, ClearedSeries, DispatchDay, DispatchRun, RunKind, ViolationSeries
from wesm.changes.findings import Finding, as_warnings
from wesm.changes.log import pruned_message
from wesm.core.calendar import Span, intervals_in_words, merged_spans, spans_in_words, subtract_spans
from wesm.core.errors import WesmError, comma_list
from wesm.core.units import POWER
from wesm.jobs.runs import Status, overlapping
from wesm.registry.recoding import Recoding
from wesm.series.reading import read_series

DayPart = tuple[DispatchDay, Span]


def days_in_force(span: Span, *, prices: bool, run: int | None = None, kind: str = RunKind.REAL_TIME) -> list[DayPart]:
    """Return the stored day in force for each part of the span, or raise if a part has no result.

    That is the day of the run given, or else of the last run to finish.

    A pricing re-run counts for prices only. Where real time has no result, the hour-ahead one stands in (§4.4.5).
    """
    parts = available_results(span, prices=prices, run=run, kind=kind)
    if gaps := gaps_in_words(span, parts, run, kind):
        raise WesmError(gaps)
    return parts


def gaps_in_words(span: Span, parts: list[DayPart], run: int | None, kind: str) -> str:
    """Return what these parts leave out of the span, or an empty string if they cover it."""
    if not (missing := subtract_spans(span, [part for _, part in parts])):
        return ""
    if run is not None:
        pruned = pruned_message(DispatchRun, run, "Dispatch run")
        return pruned or f"Dispatch run {run} has no result for {spans_in_words(missing)}."
    return f"No finished {'dispatch' if kind == RunKind.REAL_TIME else kind} run covers {spans_in_words(missing)}."


def available_results(
    span: Span, *, prices: bool = False, run: int | None = None, kind: str = RunKind.REAL_TIME
) -> list[DayPart]:
    """Return the stored day in force for each part of the span, leaving out the parts that have no result."""
    kinds = [kind, RunKind.HOUR_AHEAD] if kind == RunKind.REAL_TIME else [kind]
    days = DispatchDay.objects.filter(overlapping(span), run__status=Status.FINISHED)
    if run is not None:
        days = days.filter(run=run)
    else:
        days = days.filter(run__kind__in=kinds, **({} if prices else {"run__pricing_error": ""}))
    days = days.select_related("run", "cleared").defer("timed", "submissions").order_by("-run__ended_at", "-run")
    parts: list[DayPart] = []
    for day in sorted(days, key=lambda day: day.run.kind != kind):
        for source, whole in parts_of(day):
            if wanted := whole.overlap(span):
                covered = [taken for _, taken in parts if taken.overlap(wanted)]
                parts += [(source, part) for part in subtract_spans(wanted, covered)]
    return sorted(parts, key=lambda each: each[1])


def parts_of(day: DispatchDay) -> list[DayPart]:
    """Split the day into spans, each with the day that holds its results: itself, or a projection that stood in."""
    projected = DispatchDay.objects.select_related("run").in_bulk([number for _, number in day.cleared.stand_ins])
    stand_ins = [
        (source, part)
        for number, source in projected.items()
        for part in merged_spans(Span(at, at) for at, its in day.cleared.stand_ins if its == number)
    ]
    own = [(day, part) for part in subtract_spans(day.span, [part for _, part in stand_ins])]
    return sorted([*own, *stand_ins], key=lambda each: each[1])


def rows_of_parts(model: type[ClearedSeries], parts: list[DayPart], **filters: Any) -> pl.DataFrame:
    frames = [
        stored_rows(model, day, first_interval__lte=part.last, **filters).filter(part.as_filter())
        for day, part in parts
    ]
    return pl.concat(frames) if frames else read_series(model._default_manager.none())


def rows_with_source(model: type[ClearedSeries], parts: list[DayPart], **filters: Any) -> pl.DataFrame:
    """Return the parts' rows, in one query and in no order, each with its `run` and that run's kind, as `source`."""
    schema: dict[str, Any] = {"day": pl.Int64, "interval": pl.Int32, "run": pl.Int32, "source": pl.String}
    sources = [(day.pk, interval, day.run_id, day.run.kind) for day, part in parts for interval in part]
    rows = model._default_manager.filter(day__in={day.pk for day, _ in parts})
    wanted = pl.DataFrame(sources, schema, orient="row")
    return read_series(rows, None, filters, day="day_id").join(wanted, on=["day", "interval"]).drop("day")


def registered_resources(day: DispatchDay) -> list[dict[str, Any]]:
    """Return the resources that the day pinned, in current codes."""
    return Recoding.to_present().recode_rows("resource", day.master_data["resources"])


def stored_rows(model: type[ClearedSeries], day: DispatchDay, **filters: Any) -> pl.DataFrame:
    return read_series(model._default_manager.filter(day=day.pk), None, filters)


def run_warnings(run: DispatchRun) -> list[Finding]:
    """Return the run's warnings: each violation with its place and size, then the notes of its days."""
    violations = read_series(ViolationSeries.objects.filter(day__inputs__run=run))
    grouped = violations.group_by("constraint", "place").agg("interval", least=pl.min("mw"), most=pl.max("mw"))
    grouped = grouped.sort(pl.col("interval").list.min(), "place")
    messages = [
        f"{intervals_in_words(intervals)}{', at worst' if least < most else ''}: {violation_message(kind, place, most)}"
        for kind, place, intervals, least, most in grouped.iter_rows()
    ]
    notes = ClearedDay.objects.filter(inputs__run=run).order_by("pk").values_list("notes", flat=True)
    times: dict[str, list[str]] = defaultdict(list)  # of each note, which may recur from day to day
    for when, _, note in (each.partition(": ") for day in notes for each in day):
        times[note].append(when)
    return as_warnings(*messages, *(f"{comma_list(whens, 3)}: {note}" for note, whens in times.items()))


def violation_message(constraint: str, place: str, scaled_mw: int) -> str:
    return str(Violation(Constraint(constraint), place, scaled_mw / POWER.one))
