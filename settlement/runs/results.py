"""Reading finished runs. Nothing here ever reads an unfinished one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

import polars as pl
from django.db.models import F, Sum

from settlement.rules.common import CHARGES
from settlement.runs.models import DayInputs, DayTotal, LineSeries, Run, SettledSeries, SurplusSeries
from settlement.runs.storing import SUMMED_AMOUNTS, day_totals
from wesm.calendar import Span
from wesm.errors import WesmError
from wesm.runs import Status, touching
from wesm.series.reading import read_series
from wesm.units import to_centavos

SUMS = ("injection", "withdrawal", *SUMMED_AMOUNTS)
Sums = dict[str, Decimal]


def latest_run(span: Span, number: int | None = None) -> Run:
    """The latest finished run that covers the span, or the one named if it does."""
    covering = Run.objects.filter(status=Status.FINISHED, first_interval__lte=span.first, last_interval__gte=span.last)
    if run := (covering if number is None else covering.filter(pk=number)).order_by("pk").last():
        return run
    if number is not None:
        raise WesmError(f"Run {number} is not a finished run that covers {span}.")
    raise WesmError(f"No finished run covers {span}. Make one with: wesm settle {span}")


def days_of(run: Run, span: Span) -> list[DayInputs]:
    assert run.status == Status.FINISHED
    return list(run.days.filter(touching(span)).order_by("first_interval"))


def stored(
    model: type[SettledSeries], day: DayInputs, span: Span, series: Iterable[str] | None = None, **filters: Any
) -> pl.DataFrame:
    return read_series(model._default_manager.filter(day=day.pk, **filters), series).filter(span.holds())


def lines_by_day(run: Run, span: Span, **filters: Any) -> Iterator[pl.DataFrame]:
    for day in days_of(run, span):
        yield stored(LineSeries, day, span, **filters).with_columns(energy=pl.col("gross") + pl.col("contracts"))


def surplus(run: Run, span: Span) -> pl.DataFrame:
    return pl.concat(stored(SurplusSeries, day, span) for day in days_of(run, span)).sort(
        "interval", "settlement_region"
    )


def sums_by_resource(run: Run, span: Span) -> dict[tuple[str, str], Sums]:
    """For each participant and resource, its MWh and amounts over the span, not yet rounded."""
    days = days_of(run, span)
    whole = [day for day in days if day.span.overlap(span) == day.span]
    rows = list(
        DayTotal.objects.filter(day__in=[day.pk for day in whole])
        .values_list(F("participant__code"), F("resource__code"))
        .annotate(*(Sum(name) for name in SUMS))
        .values_list("participant__code", "resource__code", *(f"{name}__sum" for name in SUMS))
    )
    for day in days:
        if day not in whole:
            rows += day_totals(stored(LineSeries, day, span)).select("participant", "resource", *SUMS).rows()
    sums: dict[tuple[str, str], Sums] = defaultdict(lambda: defaultdict(Decimal))
    for participant, resource, *values in rows:
        for name, value in zip(SUMS, values, strict=True):
            sums[participant, resource][name] += value
    return {key: {**each, "energy": each["gross"] + each["contracts"]} for key, each in sorted(sums.items())}


def totals(run: Run, span: Span) -> dict[str, Sums]:
    """For each participant, each charge: the sum of its lines, rounded once."""
    exact: dict[str, Sums] = defaultdict(lambda: defaultdict(Decimal))
    for (participant, _), sums in sums_by_resource(run, span).items():
        for charge in CHARGES:
            exact[participant][charge] += sums[charge]
    return {code: {charge: to_centavos(value) for charge, value in each.items()} for code, each in exact.items()}


def caveats(run: Run, span: Span) -> list[str]:
    """Why the run cannot be the basis of a final statement for these days, if there is a reason."""
    days = run.settled_days().filter(touching(span, "inputs__"))
    counts = days.aggregate(estimated=Sum("estimated_values"), provisional=Sum("provisional_prices"))
    reasons = {
        "estimated": "Meter values estimated from schedules or snapshots",
        "provisional": "Prices that are provisional (RTD or DIPCER)",
    }
    return [f"{reason}: {counts[name]:,}." for name, reason in reasons.items() if counts[name]]


def warnings(run: Run) -> list[str]:
    return list(dict.fromkeys(text for day in run.settled_days().values_list("warnings", flat=True) for text in day))
