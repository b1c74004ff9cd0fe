"""Estimated amounts: each day's charges, as the latest daily run settled them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl
from django.db.models import QuerySet, Sum

from settlement.rules.charges import RUN_SOURCES, Source, charge_names, statement_charges_in_words
from settlement.runs import results
from settlement.runs.items import claims_of
from settlement.runs.models import DayInputs, DayTotal, ItemTotal, Purpose, Run, RunDay
from settlement.runs.record_ids import codes_by_id, participant_filter
from settlement.runs.storing import SUMMED_AMOUNTS
from wesm.changes.findings import Finding, as_notes, as_warnings
from wesm.core.calendar import Span, merged_spans, period_of, spans_in_words, subtract_spans
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT
from wesm.jobs.runs import Status, overlapping
from wesm.registry.models import Participant

COLUMNS: dict[str, Any] = {
    "trading_day": pl.String,
    "participant": pl.String,
    "charge": pl.String,
    "amount": pl.Decimal(38, AMOUNT.decimals),
    "run": pl.Int64,
    "status": pl.String,
}


class CoveredSpan(NamedTuple):
    """The intervals of one trading day for which a run is the latest."""

    span: Span
    run: int
    inputs: int
    is_whole: bool  # it is all that the run settled of that day, so the stored totals serve


def daily_runs() -> QuerySet[Run]:
    return Run.objects.filter(status=Status.FINISHED, purpose=Purpose.DAILY)


def periods_covered() -> list[str]:
    """Return the billing periods that a daily run touches, latest first."""
    spans = merged_spans(Span(*ends) for ends in daily_runs().values_list("first_interval", "last_interval").distinct())
    return sorted({period_of(day.first_day) for span in spans for day in span.by_day()}, reverse=True)


def covered_spans(span: Span, number: int | None = None) -> list[CoveredSpan]:
    """Return the parts of the span that daily runs cover, or that one of them does, in order."""
    runs = daily_runs() if number is None else daily_runs().filter(pk=number)
    if number is not None and not runs.exists():
        raise WesmError(f"There is no finished daily run {number}.")
    days = RunDay.objects.filter(overlapping(span, "inputs__"), run__in=runs).order_by("-run")
    uncovered, parts = {day.first_day: [day] for day in span.by_day()}, []
    for run, inputs, *ends in days.values_list("run", "inputs", "inputs__first_interval", "inputs__last_interval"):
        settled = Span(*ends)
        gaps = uncovered[settled.first_day]
        parts += [CoveredSpan(part, run, inputs, part == settled) for gap in gaps if (part := gap.overlap(settled))]
        uncovered[settled.first_day] = [rest for gap in gaps for rest in subtract_spans(gap, [settled])]
    return sorted(parts)


def estimate_findings(span: Span) -> list[Finding]:
    """Return what to show with the span's estimates: that they are not a bill, and what they leave out."""
    gaps = subtract_spans(span, [part.span for part in covered_spans(span)])
    note = (
        "These are estimates from daily runs, and not a bill. Meter values and prices may still change, and "
        f"{statement_charges_in_words()} and manual adjustments are left out."
    )
    return [*as_notes(note), *as_warnings(f"No daily run covers {spans_in_words(gaps)}." if gaps else "")]


def estimates(
    span: Span, run: int | None = None, participants_on: Callable[[date], Collection[str]] | None = None
) -> Iterator[pl.DataFrame]:
    """Yield one table of each day's charges, not yet rounded, for everyone or for each day's participants."""
    parts = covered_spans(span, run)
    days = {part.span.first_day for part in parts}
    wanted = {day: participants_on(day) for day in days} if participants_on else None
    codes = None if wanted is None else {code for each in wanted.values() for code in each}
    sums: dict[tuple[date, str, str], Decimal] = defaultdict(Decimal)
    for part, participant, charge, amount in _charge_amounts(parts, codes):
        if amount and (wanted is None or participant in wanted[part.span.first_day]):
            sums[part.span.first_day, participant, charge] += amount
    latest = {part.span.first_day: part.run for part in sorted(parts, key=lambda part: part.run)}
    place = {name: at for at, name in enumerate(charge_names(*RUN_SOURCES))}
    rows = [
        (str(day), participant, charge, sums[day, participant, charge], latest[day], "estimate")
        for day, participant, charge in sorted(sums, key=lambda key: (*key[:2], place[key[2]]))
    ]
    yield pl.DataFrame(rows, COLUMNS, orient="row")


def _charge_amounts(
    parts: list[CoveredSpan], codes: Collection[str] | None
) -> Iterator[tuple[CoveredSpan, str, str, Decimal]]:
    whole = {part.inputs: part for part in parts if part.is_whole}
    filters, owners = {"day__in": whole, **participant_filter(codes)}, codes_by_id(Participant)
    totals: Any = DayTotal.objects.filter(**filters).values_list("day", "participant")
    for day, owner, *values in totals.annotate(*(Sum(name) for name in SUMMED_AMOUNTS)):
        own = dict(zip(SUMMED_AMOUNTS, values, strict=True))
        own["energy"] = own["gross"] + own["contracts"]
        yield from ((whole[day], owners[owner], charge, own[charge]) for charge in charge_names(Source.LINES))
    items = ItemTotal.objects.filter(**filters).values_list("day", "participant", "charge", "amount")
    yield from ((whole[day], owners[owner], charge, amount) for day, owner, charge, amount in items)
    for inputs in DayInputs.objects.filter(pk__in=whole).only("first_interval", "last_interval", "claims"):
        for each in (each for claim in inputs.claims and claims_of([inputs], inputs.span) for each in claim["charges"]):
            yield whole[inputs.pk], each["participant"], each["charge"], AMOUNT.decimal(each["amount"])
    for part in (part for part in parts if not part.is_whole):
        for participant, sums in results.exact_totals(results.finished_run(part.run), part.span, codes).items():
            yield from ((part, participant, charge, amount) for charge, amount in sums.items())


TABLES = {"estimates": estimates}
