"""Step 4: customer zones (§4.13)."""

import polars as pl

from settlement.rules.common import PRICE_PARTS, ZONE_KEY, is_customer, replace_where, weighted_or_plain_mean
from settlement.rules.editions import Edition
from wesm.core.frames import left_join

PRICE_COLUMNS = ("price", *PRICE_PARTS)


def apply_zone_prices(rows: pl.DataFrame, edition: Edition) -> pl.DataFrame:
    """Give customers in a zone its mean price and parts, weighted by size of schedule, or unweighted if all are 0."""
    member = pl.col("zone").is_not_null() & is_customer("schedule").fill_null(False)
    weight = pl.col("schedule").abs().fill_null(0)
    members = rows.filter(member).select(*ZONE_KEY, *PRICE_COLUMNS, weight=weight, one=1)
    all_priced = pl.col("price").is_not_null().all()
    means = members.group_by(ZONE_KEY).agg(*map(weighted_or_plain_mean, PRICE_COLUMNS), priced=all_priced)
    zonal = left_join(rows.select("interval", pl.col("zone").fill_null("")), means.filter("priced"), ZONE_KEY)
    applies = member & (~pl.col("fixed") | edition.averages_flagged_prices) & zonal["priced"].is_not_null()
    replaced = replace_where(applies, **{name: zonal[name] for name in PRICE_COLUMNS})
    return rows.with_columns(replaced, before_zone=pl.when(applies).then("price"))
