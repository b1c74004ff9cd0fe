"""Computing a day from its pinned inputs, and from nothing else."""

from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from settlement.rules.common import LINE
from settlement.rules.compensation import market_fee
from settlement.rules.prices.lacking import refuse_unpriced
from settlement.rules.reasons import reasons
from settlement.rules.settle import Settlement, settle
from settlement.runs.compensating import compensate
from settlement.runs.inputs import PinnedDay
from settlement.runs.models import DayInputs
from settlement.runs.pricing import PricedDay, Pricer, needs_pricing
from wesm.calendar import Span, joined, ranges_in_words
from wesm.errors import WesmError, listing
from wesm.frames import beside
from wesm.marketdata.models import Rank, Submission
from wesm.units import AMOUNT, pesos, wide


@dataclass(frozen=True)
class ComputedDay:
    settlement: Settlement
    priced: PricedDay | None  # None if every price arrived final
    estimated_values: int
    provisional_prices: int
    warnings: list[str]
    short_history: list[list[int]]  # first and last intervals
    claims: list[dict[str, Any]]
    reasons: list[list[Any]]


def compute(inputs: DayInputs) -> ComputedDay:
    day, span = PinnedDay.of(inputs), inputs.span
    meter = day.series("meter", span).drop("submission")
    lines = beside(day.priced_lines(span), meter, LINE)
    estimated = lines["metered"].null_count()
    lines = day.with_estimates(lines, span)
    if lines["metered"].has_nulls():
        raise WesmError(f"Meter values are missing within {span.in_words()}.")
    bcqs = day.bcqs(span)
    _check_parties(bcqs, day.resources)

    pricer = Pricer(inputs)
    priced = pricer.price(day, lines, span) if needs_pricing(day, lines) else None
    if priced:
        refuse_unpriced(priced.prices.rows)
        lines = priced.prices.rows
    settlement = settle(
        lines.with_columns(price_change=pl.col("price") - pl.col("raw_price" if priced else "price")), bcqs
    )

    settlement = replace(settlement, lines=settlement.lines.with_columns(market_fee=market_fee(day.fee_rate)))
    claims = [compensate(claim, pricer) for claim in inputs.claims]
    provisional = Submission.objects.filter(pk__in=inputs.submissions["prices"], rank__lt=Rank.FINAL)
    return ComputedDay(
        settlement,
        priced,
        estimated_values=estimated + sum(claim.estimated_values for claim in claims),
        provisional_prices=int(lines["submission"].is_in(list(provisional.values_list("pk", flat=True))).sum()),
        warnings=[*_unowned_energy(meter, day.resources), *_unallocated(settlement.surplus)],
        short_history=_short_history(priced),
        claims=[claim.outcome for claim in claims],
        reasons=[
            list(each) for each in reasons(settlement.lines, settlement.surplus, day.series("binding lines", span))
        ],
    )


def _check_parties(bcqs: pl.DataFrame, resources: pl.DataFrame) -> None:
    """Loading checks this too, but registration and parameters may have changed since."""
    named = {code for party in ("seller", "buyer", "reference") for code in bcqs[party].unique()}
    if resources["settlement_region"].n_unique() == 1 and named <= set(resources["resource"]):
        return
    regions = dict(resources.select("resource", "settlement_region").iter_rows())
    faults = []
    for *parties, intervals in (
        bcqs.group_by("seller", "buyer", "reference").agg("interval").sort("seller", "buyer").iter_rows()
    ):
        seller, buyer, _ = parties
        if unregistered := [party for party in parties if party not in regions]:
            cause = f"{unregistered[0]} is not registered for that day"
        elif regions[seller] != regions[buyer]:
            cause = "Mindanao is settled separately, and only one of them is there"
        else:
            continue
        faults.append(f"{seller} to {buyer}, {ranges_in_words(intervals)}: {cause}")
    if faults:
        raise WesmError(listing("These BCQs cannot be settled. Mend the registration, or load them as zero:", faults))


def _unowned_energy(meter: pl.DataFrame, resources: pl.DataFrame) -> list[str]:
    unowned = meter.filter(pl.col("metered") != 0).join(resources, on="resource", how="anti")
    return [
        f"{resource} is not registered, so its meter data for {ranges_in_words(intervals)} was left out."
        for resource, intervals in unowned.group_by("resource").agg("interval").sort("resource").iter_rows()
    ]


def _unallocated(surplus: pl.DataFrame) -> list[str]:
    stranded = surplus.filter(pl.col("unallocated") != 0)
    if stranded.is_empty():
        return []
    total = AMOUNT.decimal(stranded.select(wide("unallocated").sum()).item())
    return [f"{pesos(total)} stays unallocated: no customer withdrew in {ranges_in_words(stranded['interval'])}."]


def _short_history(priced: PricedDay | None) -> list[list[int]]:
    if priced is None:
        return []
    rows, figures = priced.prices.rows, priced.prices.figures
    worked_out = set(rows.filter(~pl.col("fixed"))["interval"].unique())
    short = worked_out.intersection(figures.filter(~pl.col("full_window"))["interval"])
    return [[span.first, span.last] for span in joined(Span(interval, interval) for interval in short)]
