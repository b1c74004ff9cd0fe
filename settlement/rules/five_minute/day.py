"""Computing a day from its pinned inputs, and from nothing else."""

import polars as pl

from settlement.rules.common import LINE, PARTS
from settlement.rules.computed_day import ComputedDay, check_parties, unallocated, unowned_energy
from settlement.rules.five_minute.claims import compensate
from settlement.rules.five_minute.compensation import market_fee
from settlement.rules.five_minute.pricer import PricedDay, Pricer, needs_pricing
from settlement.rules.five_minute.settle import settle
from settlement.rules.prices.final import flagged_prices
from settlement.rules.prices.missing_prices import refuse_unpriced
from settlement.rules.surplus_reasons import reasons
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
from settlement.runs.pin_format import named_claims
from settlement.runs.pinned_day import PinnedDay
from wesm.core.errors import WesmError
from wesm.core.frames import beside
from wesm.core.units import ENERGY, POWER, PRICE, TOTAL, divide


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
        refuse_unpriced(priced.prices.rows, priced.prices.figures, day.edition)
    lines = priced.prices.rows if priced else flagged_prices(lines, day.edition)
    settlement = settle(lines.with_columns(price_change=pl.col("price") - pl.col("raw_price")), bcqs)

    paid = {f"{part}_paid": pl.col(f"{part}_weight") * pl.col(f"{part}_pool").sign() for part in PARTS}
    lines = settlement.lines.with_columns(market_fee=market_fee(day.fee_rate), **paid)
    claims = [compensate(claim, pricer) for claim in named_claims(inputs.claims)]
    assumed = [
        *((*priced.assumed, *pricer.history.gaps_behind(priced.prices.figures)) if priced else ()),
        *pricer.assumed_earlier,
        *(text for each in claims for text in each.assumed),
    ]
    return ComputedDay(
        lines,
        {
            LineSeries: lines,
            ContractSeries: settlement.contracts,
            SurplusSeries: settlement.surplus,
            **_price_frames(priced),
        },
        estimated_values=estimated + sum(claim.estimated_values for claim in claims),
        provisional_prices=lines.select(day.provisional("prices").sum()).item(),
        warnings=[
            *unowned_energy(meter, day.resources),
            *unallocated(settlement.surplus),
            *(assumed if day.edition.minds_missing_inputs else ()),
        ],
        short_history=[[each.first, each.last] for each in priced.short_history] if priced else [],
        for_later_days=pricer.history.for_later_days(),
        claims=[claim.outcome for claim in claims],
        reasons=[
            each._asdict() for each in reasons(settlement.lines, settlement.surplus, day.series("binding lines", span))
        ],
    )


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
        EarlierWeekSeries: priced.earlier_weeks.drop_nulls("price").sort("resource", "weeks", "interval"),
    }


def _with_every_series(frame: pl.DataFrame, model: type[SettledSeries]) -> pl.DataFrame:
    """A step that had nothing to do leaves no column."""
    return frame.with_columns(pl.lit(None, pl.Int64).alias(name) for name in model.series_fields() if name not in frame)
