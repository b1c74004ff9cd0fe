"""Computing a day from its pinned inputs, and from nothing else."""

import polars as pl

from settlement.rules.common import LINE, PARTS
from settlement.rules.compensation import market_fee
from settlement.rules.prices.lacking import refuse_unpriced
from settlement.rules.reasons import reasons
from settlement.rules.settle import settle
from settlement.runs.five_minute.compensating import compensate
from settlement.runs.five_minute.pricing import PricedDay, Pricer, needs_pricing
from settlement.runs.inputs import PinnedDay
from settlement.runs.models import (
    ContractSeries,
    DayInputs,
    EarlierWeekSeries,
    LineSeries,
    PriceFigureSeries,
    PriceStepSeries,
    SettledSeries,
    SurplusSeries,
)
from settlement.runs.outcome import ComputedDay, check_parties, count_provisional, unallocated, unowned_energy
from wesm.calendar import Span, joined
from wesm.errors import WesmError
from wesm.frames import beside
from wesm.units import ENERGY, POWER, PRICE, TOTAL, divide


def compute(inputs: DayInputs) -> ComputedDay:
    day, span = PinnedDay.of(inputs), inputs.span
    meter = day.series("meter", span).drop("submission")
    lines = beside(day.priced_lines(span), meter, LINE)
    estimated = lines["metered"].null_count()
    lines = day.with_estimates(lines, span)
    if lines["metered"].has_nulls():
        raise WesmError(f"Meter values are missing within {span.in_words()}.")
    bcqs = day.bcqs(span)
    check_parties(bcqs, day.resources)

    pricer = Pricer(inputs)
    priced = pricer.price(day, lines, span) if needs_pricing(day, lines) else None
    if priced:
        refuse_unpriced(priced.prices.rows)
        lines = priced.prices.rows
    settlement = settle(
        lines.with_columns(price_change=pl.col("price") - pl.col("raw_price" if priced else "price")), bcqs
    )

    paid = {f"{part}_paid": pl.col(f"{part}_weight") * pl.col(f"{part}_pool").sign() for part in PARTS}
    lines = settlement.lines.with_columns(market_fee=market_fee(day.fee_rate), **paid)
    claims = [compensate(claim, pricer) for claim in inputs.claims]
    return ComputedDay(
        lines,
        {
            LineSeries: lines,
            ContractSeries: settlement.contracts,
            SurplusSeries: settlement.surplus,
            **_price_frames(priced),
        },
        estimated_values=estimated + sum(claim.estimated_values for claim in claims),
        provisional_prices=count_provisional(lines, inputs.submissions["prices"]),
        warnings=[*unowned_energy(meter, day.resources), *unallocated(settlement.surplus)],
        short_history=_short_history(priced),
        for_later_days=pricer.own_generation(),
        claims=[claim.outcome for claim in claims],
        reasons=[
            list(each) for each in reasons(settlement.lines, settlement.surplus, day.series("binding lines", span))
        ],
    )


def _short_history(priced: PricedDay | None) -> list[list[int]]:
    if priced is None:
        return []
    rows, figures = priced.prices.rows, priced.prices.figures
    worked_out = set(rows.filter(~pl.col("fixed"))["interval"].unique())
    short = worked_out.intersection(figures.filter(~pl.col("full_window"))["interval"])
    return [[span.first, span.last] for span in joined(Span(interval, interval) for interval in short)]


def _price_frames(priced: PricedDay | None) -> dict[type[SettledSeries], pl.DataFrame]:
    if priced is None:  # every price arrived final
        return {}
    figures = _with_every_series(priced.prices.figures, PriceFigureSeries).with_columns(
        divide(pl.col("uniform_value", "area_value"), PRICE.one * POWER.one // TOTAL.one),
        divide(pl.col("spot_value"), PRICE.one * ENERGY.one // TOTAL.one),
        substituted=pl.when("substituted").then(pl.lit("yes")).otherwise(pl.lit("no")),
    )
    return {
        PriceFigureSeries: figures,
        PriceStepSeries: _with_every_series(priced.prices.rows.filter(~pl.col("fixed")), PriceStepSeries),
        EarlierWeekSeries: priced.earlier_weeks.sort("resource", "weeks", "interval"),
    }


def _with_every_series(frame: pl.DataFrame, model: type[SettledSeries]) -> pl.DataFrame:
    """A step that had nothing to do leaves no column."""
    return frame.with_columns(pl.lit(None, pl.Int64).alias(name) for name in model.series_fields() if name not in frame)
