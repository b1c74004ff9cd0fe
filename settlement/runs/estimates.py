"""Running amounts: each day's charges, as the latest daily run settled them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

import polars as pl
from django.db.models import QuerySet, Sum

from settlement.rules.charges import OF_A_RUN, Source, charge_names, statement_charges_in_words
from settlement.runs import results
from settlement.runs.items import claims_of
from settlement.runs.models import DayInputs, DayTotal, ItemTotal, Purpose, Run, RunDay
from settlement.runs.numbering import belonging_to, codes_by_number
from settlement.runs.storing import SUMMED_AMOUNTS
from wesm.core.calendar import Span, merged_spans, period_of, spans_in_words, without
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


class Piece(NamedTuple):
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


def pieces_of(span: Span, number: int | None = None) -> list[Piece]:
    """Return the parts of the span that daily runs cover, or that one of them does, in order."""
    runs = daily_runs() if number is None else daily_runs().filter(pk=number)
    if number is not None and not runs.exists():
        raise WesmError(f"There is no finished daily run {number}.")
    days = RunDay.objects.filter(overlapping(span, "inputs__"), run__in=runs).order_by("-run")
    left, pieces = {day.first_day: [day] for day in span.by_day()}, []
    for run, inputs, *ends in days.values_list("run", "inputs", "inputs__first_interval", "inputs__last_interval"):
        settled = Span(*ends)
        gaps = left[settled.first_day]
        pieces += [Piece(part, run, inputs, part == settled) for gap in gaps if (part := gap.overlap(settled))]
        left[settled.first_day] = [rest for gap in gaps for rest in without(gap, [settled])]
    return sorted(pieces)


def cautions(span: Span) -> list[str]:
    """Return what whoever reads the span's estimates should know: that they are so, and what they leave out."""
    gaps = without(span, [piece.span for piece in pieces_of(span)])
    caution = (
        "These are estimates from daily runs, and not a bill. Meter values and prices may still change, and "
        f"{statement_charges_in_words()} and manual adjustments are left out."
    )
    return [caution, *([f"No daily run covers {spans_in_words(gaps)}."] if gaps else [])]


def estimates(
    span: Span, run: int | None = None, participants_on: Callable[[date], Collection[str]] | None = None
) -> Iterator[pl.DataFrame]:
    """Yield one table of each day's charges, not yet rounded, for everyone or for each day's participants."""
    pieces = pieces_of(span, run)
    days = {piece.span.first_day for piece in pieces}
    wanted = {day: participants_on(day) for day in days} if participants_on else None
    codes = None if wanted is None else {code for each in wanted.values() for code in each}
    sums: dict[tuple[date, str, str], Decimal] = defaultdict(Decimal)
    for piece, participant, charge, amount in _amounts(pieces, codes):
        if amount and (wanted is None or participant in wanted[piece.span.first_day]):
            sums[piece.span.first_day, participant, charge] += amount
    latest = {piece.span.first_day: piece.run for piece in sorted(pieces, key=lambda piece: piece.run)}
    place = {name: at for at, name in enumerate(charge_names(*OF_A_RUN))}
    rows = [
        (str(day), participant, charge, sums[day, participant, charge], latest[day], "estimate")
        for day, participant, charge in sorted(sums, key=lambda key: (*key[:2], place[key[2]]))
    ]
    yield pl.DataFrame(rows, COLUMNS, orient="row")


def _amounts(pieces: list[Piece], codes: Collection[str] | None) -> Iterator[tuple[Piece, str, str, Decimal]]:
    whole = {piece.inputs: piece for piece in pieces if piece.is_whole}
    filters, owners = {"day__in": whole, **belonging_to(codes)}, codes_by_number(Participant)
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
    for piece in (piece for piece in pieces if not piece.is_whole):
        for participant, sums in results.exact_totals(results.finished_run(piece.run), piece.span, codes).items():
            yield from ((piece, participant, charge, amount) for charge, amount in sums.items())
