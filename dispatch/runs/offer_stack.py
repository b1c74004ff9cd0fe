"""The offers that a run cleared, with how much of each block it took, and the marginal resources among them."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from typing import Any

import polars as pl

from dispatch.engine.market import RESERVES, SYSTEM, Market, Product
from dispatch.engine.result import ReservePrice, price_earned
from dispatch.models.runs import DispatchDay, NodalPriceSeries, ReservePriceSeries, ScheduleSeries
from dispatch.runs import results
from wesm.core.calendar import Span
from wesm.core.units import POWER, PRICE
from wesm.registry.recoding import Recoding

MARGINAL, CLEARED, PART_CLEARED, NOT_CLEARED = "marginal", "cleared", "part-cleared", "not cleared"
PRICE_TOLERANCE = PRICE.scaled("0.01")  # the loss passes leave a price a little off the offer that sets it
BLOCK_SCHEMA: dict[str, Any] = {
    **dict.fromkeys(("resource", "node", "product"), pl.Categorical),
    **dict.fromkeys(("price", "mw", "starts_at"), pl.Int64),
}
IS_BID = pl.col("product") == Product.BID.value
SETS_PRICE = (pl.col("price") - pl.col("own_price")).abs() <= PRICE_TOLERANCE


def offer_stacks(part: results.DayPart) -> Iterator[pl.DataFrame]:
    """Yield each interval's blocks of energy, cheapest first."""
    cleared, size = pl.col("cleared_mw"), pl.col("mw")
    status = (
        pl.when(cleared == 0)
        .then(pl.lit(NOT_CLEARED))
        .when(SETS_PRICE)
        .then(pl.lit(MARGINAL))
        .when(cleared < size)
        .then(pl.lit(PART_CLEARED))
        .otherwise(pl.lit(CLEARED))
    )
    for blocks in _cleared_blocks(part):
        ranked = blocks.filter(product=Product.ENERGY.value).sort("price", "resource").with_row_index("rank", 1)
        yield ranked.with_columns(stacked_mw=size.cum_sum(), status=status, nodal_price="own_price")


def marginal_blocks(part: results.DayPart) -> Iterator[pl.DataFrame]:
    """Yield the blocks that are partly cleared, at a price that sets their resource's own (Appendix A §5.4)."""
    is_partly_cleared = pl.col("cleared_mw").is_between(0, "mw", closed="none")
    return (blocks.filter(is_partly_cleared, SETS_PRICE) for blocks in _cleared_blocks(part))


def _cleared_blocks(part: results.DayPart) -> Iterator[pl.DataFrame]:
    """Yield each interval's blocks, with `cleared_mw` and their `own_price`. A schedule fills them in order."""
    from dispatch.runs.rulesets import dispatch_pass_of  # it loads the solver, which other exports need not wait for

    day, span = part
    markets = dispatch_pass_of(day).markets(_with_current_codes(day, span))
    schedules = results.rows_with_source(ScheduleSeries, [part]).rename({"mw": "schedule", "product": "scheduled"})
    nodal = results.rows_with_source(NodalPriceSeries, [part]).select("interval", "node", nodal_price="price")
    reserve_prices = _reserve_prices(part)
    for interval in day.cadence.intervals(span):
        market = markets.market_at(interval, {})
        blocks = pl.DataFrame(list(_blocks(market)), BLOCK_SCHEMA, orient="row")
        scheduled = pl.when(IS_BID).then(pl.lit(Product.ENERGY.value, pl.Categorical)).otherwise("product")
        taken = (pl.col("schedule") - pl.col("starts_at")) * pl.when(IS_BID).then(-1).otherwise(1)
        clearing = _clearing_prices(market, blocks, reserve_prices[interval])
        yield (
            blocks.with_columns(scheduled=scheduled, clearing_price=clearing)
            .join(schedules.filter(interval=interval), on=["resource", "scheduled"])
            .join(nodal.filter(interval=interval).drop("interval"), on="node", how="left")
            .with_columns(cleared_mw=taken.clip(0, "mw"), own_price=pl.coalesce("clearing_price", "nodal_price"))
        )


def _blocks(market: Market) -> Iterator[tuple[str, str, str, int, int, int]]:
    from dispatch.engine.constraints.energy import base_injection, merged_blocks

    for unit in market.units:
        base = base_injection(unit, merged_blocks(unit, Product.ENERGY)) if unit.offers else 0.0
        starts = {Product.ENERGY: base, Product.BID: base, Product.CONTINGENCY: unit.mandatory_response * unit.online}
        for product in map(Product, unit.offers):
            blocks = [] if unit.self_scheduled and product not in RESERVES else merged_blocks(unit, product)
            starts_at, is_bid = POWER.from_float(starts.get(product, 0.0)), product == Product.BID
            for block in blocks[::-1] if is_bid else blocks:  # the dearest bid is served first
                mw = POWER.from_float(block.mw)
                yield unit.name, unit.node, product.value, PRICE.from_float(block.price), mw, starts_at
                starts_at += -mw if is_bid else mw


def _reserve_prices(part: results.DayPart) -> defaultdict[int, dict[tuple[str, str], ReservePrice]]:
    rows = results.rows_with_source(ReservePriceSeries, [part])
    prices: defaultdict[int, dict[tuple[str, str], ReservePrice]] = defaultdict(dict)
    for interval, region, product, *parts in rows.select("interval", "region", "product", *ReservePrice._fields).rows():
        prices[interval][region, product] = ReservePrice(*parts)
    return prices


def _clearing_prices(market: Market, blocks: pl.DataFrame, prices: dict[tuple[str, str], ReservePrice]) -> pl.Series:
    """Return, for each block of reserve, the sum of the clearing prices of the regions that it serves (A §7.4)."""
    region_of = {node.name: node.region for node in market.network.nodes}
    earned = [
        sum(price_earned(each, product, prices) for each in (region_of[node], SYSTEM)) if product in RESERVES else None
        for node, product in blocks.select("node", "product").iter_rows()
    ]
    return pl.Series(earned, dtype=pl.Int64)


def _with_current_codes(day: DispatchDay, span: Span) -> DispatchDay:
    """Return an unsaved copy of the day, cut down to the span, with the current codes, as its series have."""
    recoding, other = Recoding.to_present(), copy(day)
    other.first_interval, other.last_interval = span.first, span.last
    by_resource = ("resources out", "overriding limits")
    other.timed = day.timed | {name: recoding.recode_rows("resource", day.entries(name)) for name in by_resource}
    other.master_data = day.master_data | {"resources": results.registered_resources(day)}
    return other
