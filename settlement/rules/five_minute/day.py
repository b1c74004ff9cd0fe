"""Computing a five-minute day: final prices, lines, the surplus and claims."""

import polars as pl

from settlement.rules.common import LINE_KEY, PRICE_PARTS
from settlement.rules.computed_day import ComputedDay, check_bcqs, meter_warnings, unallocated_warnings
from settlement.rules.day_data import DayData
from settlement.rules.five_minute.claims import settle_claim
from settlement.rules.five_minute.pricer import PricedDay, Pricer, needs_pricing
from settlement.rules.five_minute.reserves import unregistered_award_warnings
from settlement.rules.five_minute.settle import settle
from settlement.rules.market_fee import market_fee
from settlement.rules.prices.final import flagged_prices
from settlement.rules.prices.missing_prices import refuse_unpriced
from settlement.rules.surplus_reasons import five_minute_reasons
from wesm.core.errors import WesmError
from wesm.core.frames import left_join
from wesm.core.units import ENERGY, POWER, PRICE, TOTAL, divide


def compute(data: DayData) -> ComputedDay:
    day, span = data.own_day, data.span
    meter = day.series("meter", span).drop("submission")
    lines = left_join(day.priced_lines(span), meter, LINE_KEY)
    estimated = lines["metered"].null_count()
    lines = day.with_estimates(lines, span)
    if lines["metered"].has_nulls():
        raise WesmError(f"Meter values are missing within {span.in_words()}.")
    bcqs = day.bcqs(span)
    check_bcqs(bcqs, day.resources)

    pricer = Pricer(data)
    priced = pricer.price_own_day(lines) if needs_pricing(day, lines) else None
    if priced:
        refuse_unpriced(priced.prices.rows, priced.prices.figures, day.edition)
    expected, lines = lines.height, priced.prices.rows if priced else flagged_prices(lines, day.edition)
    if lines.height < expected or lines["price"].has_nulls():
        raise WesmError(f"Prices are missing within {span.in_words()}.")
    settlement = settle(lines.with_columns(price_change=pl.col("price") - pl.col("raw_price")), bcqs)

    paid = {f"{part}_paid": pl.col(f"{part}_weight") * pl.col(f"{part}_pool").sign() for part in PRICE_PARTS}
    lines = settlement.lines.with_columns(market_fee=market_fee(day.fee_rate), **paid)
    claims = [settle_claim(claim, pricer) for claim in data.claims]
    assumed = [*(priced.warnings if priced else ()), *pricer.earlier_warnings]
    assumed += [text for each in claims for text in each.warnings]
    causes = five_minute_reasons(settlement.lines, settlement.surplus, day.series("binding lines", span))
    return ComputedDay(
        lines,
        {"lines": lines, "contracts": settlement.contracts, "surplus": settlement.surplus, **_price_tables(priced)},
        estimated_values=estimated + sum(claim.estimated_values for claim in claims),
        provisional_prices=lines.select(day.is_provisional().sum()).item(),
        warnings=[
            *meter_warnings(meter, day.resources),
            *unregistered_award_warnings(day, span),
            *unallocated_warnings(settlement.surplus),
            *(assumed if day.edition.checks_missing_inputs else ()),
        ],
        short_history=[[each.first, each.last] for each in priced.short_history] if priced else [],
        supply_sums=pricer.supply_sums,
        claims=[claim.outcome for claim in claims],
        reasons=[each._asdict() for each in causes],
    )


def _price_tables(priced: PricedDay | None) -> dict[str, pl.DataFrame]:
    if priced is None:  # every price arrived with a flag
        return {}
    figures = priced.prices.figures
    # Values are kept as totals, in pesos an hour or in pesos.
    scales = {"uniform_value": POWER, "area_value": POWER, "spot_value": ENERGY}
    figures = figures.with_columns(
        *(divide(pl.col(name), PRICE.one * unit.one // TOTAL.one) for name, unit in scales.items() if name in figures),
        substituted=pl.when("substituted").then(pl.lit("yes")).otherwise(pl.lit("no")),
    )
    return {
        "price figures": figures,
        "price steps": priced.prices.rows.filter(~pl.col("fixed")),
        "earlier weeks": priced.earlier_weeks.drop_nulls("price").sort("resource", "weeks", "interval"),
    }
