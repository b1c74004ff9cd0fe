"""The energy offers that a run cleared, cheapest first, with how much of each block it took."""

from collections.abc import Iterator
from copy import copy
from typing import Any

import polars as pl

from dispatch.engine.market import Market, Product
from dispatch.models.runs import DispatchDay, NodalPriceSeries, ScheduleSeries
from dispatch.runs import results
from wesm.core.calendar import Span
from wesm.core.units import POWER, PRICE
from wesm.registry.models import PinnedCopy
from wesm.registry.recoding import Recoding

MARGINAL, CLEARED, PART_CLEARED, NOT_CLEARED = "marginal", "cleared", "part-cleared", "not cleared"
PRICE_TOLERANCE = PRICE.scaled("0.01")  # the loss passes leave a price a little off the offer that sets it
BLOCK_SCHEMA: dict[str, Any] = {
    "resource": pl.Categorical,
    "node": pl.Categorical,
    "price": pl.Int64,
    "mw": pl.Int64,
    "starts_at": pl.Int64,
}


def offer_stacks(part: results.DayPart) -> Iterator[pl.DataFrame]:
    """Yield each interval's stack. A resource's schedule fills its blocks from the cheapest."""
    from dispatch.runs.rulesets import dispatch_pass_of  # it loads the solver, which other exports need not wait for

    day, span = part
    markets = dispatch_pass_of(day).markets(_with_current_codes(day, span))
    schedules = results.rows_with_source(ScheduleSeries, [part], product=Product.ENERGY).rename({"mw": "schedule"})
    prices = results.rows_with_source(NodalPriceSeries, [part]).select("interval", "node", nodal_price="price")
    cleared, size = pl.col("cleared_mw"), pl.col("mw")
    status = (
        pl.when(cleared == 0)
        .then(pl.lit(NOT_CLEARED))
        .when((pl.col("price") - pl.col("nodal_price")).abs() <= PRICE_TOLERANCE)
        .then(pl.lit(MARGINAL))
        .when(cleared < size)
        .then(pl.lit(PART_CLEARED))
        .otherwise(pl.lit(CLEARED))
    )
    for interval in day.cadence.intervals(span):
        yield (
            pl.DataFrame(list(_blocks(markets.market_at(interval, {}))), BLOCK_SCHEMA, orient="row")
            .join(schedules.filter(interval=interval), on="resource")
            .join(prices.filter(interval=interval).drop("interval"), on="node", how="left")
            .sort("price", "resource")
            .with_row_index("rank", 1)
            .with_columns(
                cleared_mw=(pl.col("schedule") - pl.col("starts_at")).clip(0, size), stacked_mw=size.cum_sum()
            )
            .with_columns(status=status)
        )


def _blocks(market: Market) -> Iterator[tuple[str, str, int, int, int]]:
    from dispatch.engine.constraints.energy import base_injection, merged_blocks

    for unit in market.units:
        blocks = [] if unit.self_scheduled else merged_blocks(unit, Product.ENERGY)
        starts_at = POWER.from_float(base_injection(unit, blocks))
        for block in blocks:
            mw = POWER.from_float(block.mw)
            yield unit.name, unit.node, PRICE.from_float(block.price), mw, starts_at
            starts_at += mw


def _with_current_codes(day: DispatchDay, span: Span) -> DispatchDay:
    """Return an unsaved copy of the day, cut down to the span, with the current codes, as its series have."""
    recoding, other = Recoding.to_present(), copy(day)
    other.first_interval, other.last_interval = span.first, span.last
    by_resource = ("resources out", "overriding limits")
    other.timed = day.timed | {name: recoding.recode_rows("resource", day.entries(name)) for name in by_resource}
    other.standing = PinnedCopy(content=day.master_data | {"resources": results.registered_resources(day)})
    return other
