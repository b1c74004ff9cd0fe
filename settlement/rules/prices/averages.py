"""Weighted average prices."""

import polars as pl

from settlement.rules.common import injection, is_customer, replace_where
from settlement.rules.editions import Edition
from settlement.rules.prices.basis import GROUP_KEY, OUTSIDE_AREA, group_figure, reprice
from wesm.core.frames import left_join
from wesm.core.terms import Flag, PriceBasis
from wesm.core.units import divide, divide_signed, int64, int128, weighted_mean


def supply_and_demand(rows: pl.DataFrame, figures: pl.DataFrame, quantity: str, edition: Edition) -> pl.DataFrame:
    """Return, for each group in `figures`, its generation's `value` and `average` price, and its customers' `load`."""
    mw, load = int128(injection(quantity)), int128(edition.customer_load(quantity))
    weights = rows.select(*GROUP_KEY, "price", mw=mw, load=load)
    unpriced = pl.col("price").is_null() & (pl.col("mw") > 0)
    weights = weights.with_columns(value=pl.col("mw") * int128("price"), unpriced=unpriced)
    sums = weights.group_by(GROUP_KEY).agg(pl.col("value", "mw", "load").sum(), pl.col("unpriced").any())
    value = pl.when(~pl.col("unpriced")).then("value")
    sums = sums.select(*GROUP_KEY, "load", value=value, average=int64(divide(value, pl.col("mw"))))
    return left_join(figures.select(*GROUP_KEY, "imported"), sums, GROUP_KEY)


def value_at_price(mw: pl.Expr, price: pl.Expr) -> pl.Expr:
    """Return MW × price. Zero MW gives zero, even where the price is null."""
    return pl.when(mw == 0).then(0).otherwise(int128(mw) * int128(price))


def apply_uniform_price(
    rows: pl.DataFrame, figures: pl.DataFrame, where: str, flag: Flag, edition: Edition
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Give all customers in the groups marked `where` one price, which covers the payments to generators (§6.4.1).

    Ours: power imported from an administered area counts at the group's average price.
    """
    marked = group_figure(rows, figures, where) & OUTSIDE_AREA
    sums = supply_and_demand(rows.filter(marked), figures, "schedule", edition)
    cost = pl.col("value") - value_at_price(pl.col("imported"), pl.col("average"))
    sums = sums.with_columns(uniform=int64(divide_signed(cost, pl.col("load"))))
    rows = reprice(
        rows, marked & is_customer("schedule"), group_figure(rows, sums, "uniform"), PriceBasis.UNIFORM, flag
    )
    # A later step's figures replace an earlier one's.
    shown = {f"uniform_{name}": sums[name] for name in ("value", "average", "load")}
    return rows, figures.with_columns(replace_where(pl.col(where), **shown))


def published_averages(lines: pl.DataFrame) -> pl.DataFrame:
    """Return the generator-weighted and load-weighted average final prices, for each region and for the system.

    The weights are generators' positive schedules, and every negative schedule.
    """
    region, load = pl.col("region").cast(pl.String), (-pl.col("schedule")).clip(lower_bound=0)
    weights = lines.select("interval", "price", region=region, generation=injection("schedule"), load=load)
    return (
        pl.concat([weights, weights.with_columns(region=pl.lit("SYSTEM"))])
        .group_by("interval", "region")
        .agg(generator_weighted=weighted_mean("price", "generation"), load_weighted=weighted_mean("price", "load"))
    )
