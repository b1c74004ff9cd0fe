"""An hour's final prices: zonal for loads, nodal for the rest, and administered under an intervention."""

import polars as pl

from settlement.rules.common import (
    LINE_KEY,
    POOL_KEY,
    PRICE_PARTS,
    ZONE_KEY,
    injection,
    is_customer,
    replace_where,
    weighted_or_plain_mean,
)
from settlement.rules.editions import Edition
from settlement.rules.hourly.amounts import hourly_mwh
from wesm.core.frames import left_join
from wesm.core.terms import Flag
from wesm.core.units import divide, divide_signed, int64, int128, positive_part, weighted_mean


def with_zonal_prices(rows: pl.DataFrame, edition: Edition) -> pl.DataFrame:
    """Apply zonal prices to one market's rows, ex-ante or ex-post.

    Loads in a zone get its mean, weighted by their schedules less any cleared bids (§3.3). `nodal` keeps the price that
    came in, which a demand bid pays.
    """
    load = positive_part(-pl.col("schedule") - pl.col("bid").fill_null(0)).fill_null(0)
    only_bids = pl.col("bid").is_not_null() & (load == 0)
    in_zone = pl.col("zone").is_not_null() & pl.col("price").is_not_null()
    member = in_zone & is_customer("schedule").fill_null(False) & ~only_bids
    values = [name for name in ("price", *PRICE_PARTS) if name in rows]
    members = rows.filter(member).select(*ZONE_KEY, *values, weight=load, one=1)
    means = members.group_by(ZONE_KEY).agg(map(weighted_or_plain_mean, values))
    found = left_join(rows.select("interval", pl.col("zone").fill_null("")), means, ZONE_KEY)
    applies = member & (pl.col("flag").is_null() | edition.averages_flagged_prices)
    replaced = replace_where(applies, **{name: found[name] for name in values})
    return rows.with_columns(replaced, nodal="price", zoned=applies)


def history_weight(edition: Edition) -> pl.Expr:
    """Return the energy that weights an earlier week's price. Ours: the schedule replaces a missing meter value."""
    return pl.coalesce("metered", hourly_mwh("schedule")) if edition.checks_missing_inputs else pl.col("metered")


def with_generator_prices(rows: pl.DataFrame, earlier: pl.DataFrame) -> pl.DataFrame:
    """Add `own`, each generator's administered price.

    It is the mean of the same hour's ex-post prices in the four weeks before, weighted by `energy` (the proposal).
    Ours: if all weights are 0 the mean is plain, and with no history it is that of the area's other generators.
    """
    weighted = earlier.with_columns(weight=positive_part("energy").fill_null(0), one=1)
    history = weighted.group_by(LINE_KEY).agg(historic=weighted_or_plain_mean("ex_post_price"))
    given = pl.when(pl.col("flag") == Flag.ADMINISTERED.value).then("price")
    own = pl.coalesce(given, pl.when("prolonged").then("approved_price").otherwise("historic"))
    is_administered_generator = pl.col("administered") & ~is_customer("metered")
    rows = left_join(rows, history, LINE_KEY).with_columns(own=pl.when(is_administered_generator).then(own))
    weight = pl.when(pl.col("own").is_not_null()).then(injection("metered")).otherwise(0)
    peers = weighted_mean(pl.col("own").fill_null(0), weight).over(POOL_KEY)
    by_peers = pl.when(pl.col("administered"), ~is_customer("metered"), ~pl.col("prolonged")).then(peers)
    return rows.with_columns(pl.col("own").fill_null(by_peers))


def with_customer_prices(rows: pl.DataFrame, spot_share: bool, edition: Edition) -> pl.DataFrame:
    """Add customers' administered `area_price`: generators' `area_value` divided by customers' energy, `area_load`.

    Under Option 2 both are spot quantities, unless power or a BCQ `crosses` the border or the divisor is not positive.
    Ours: `imported` energy counts at the ex-post price outside, and an export at the mean price inside.
    """
    inside, selling = pl.col("administered"), ~is_customer("metered")

    def total(value: pl.Expr, where: pl.Expr = inside) -> pl.Expr:
        return pl.when(where).then(int128(value)).otherwise(0).sum().over(POOL_KEY)

    def mean(price: str, where: pl.Expr) -> pl.Expr:
        return divide(total(int128(price) * injection("metered"), where), total(injection("metered"), where))

    imported, spot = pl.col("imported"), pl.col("metered") + pl.col("contracted")
    import_price, export_price = mean("ex_post_price", ~inside), mean("own", inside)
    border_price = pl.when(imported > 0).then(import_price).when(imported < 0).then(export_price).otherwise(0)
    rows = rows.with_columns(
        gross_value=total(int128("own") * injection("metered")) + int128(imported) * border_price,
        gross_load=total(edition.customer_load("metered")),
        spot_value=total(int128("own") * spot, inside & selling),
        spot_load=total(-spot, inside & ~selling),
    )
    in_all = (imported != 0) | (total(pl.col("contracted")) != 0)
    crossed = pl.col("crosses").any().over(POOL_KEY) if edition.counts_each_crossing else in_all
    by_spot = pl.lit(spot_share) & (pl.col("spot_load") > 0) & ~crossed
    rows = rows.with_columns(
        by_spot=by_spot & inside,
        area_value=pl.when(by_spot).then("spot_value").otherwise("gross_value"),
        area_load=pl.when(by_spot).then("spot_load").otherwise("gross_load"),
    )
    return rows.with_columns(area_price=int64(divide_signed(pl.col("area_value"), pl.col("area_load"))))


def with_administered_prices(rows: pl.DataFrame) -> pl.DataFrame:
    """Set the administered price as both the ex-ante and the ex-post price.

    Where nothing was scheduled, all that was metered counts as ex-ante.
    """
    applies = pl.col("administered") & pl.col("flag").is_null()
    price = pl.when(is_customer("metered")).then("area_price").otherwise("own")
    flag = pl.lit(Flag.ADMINISTERED.value, rows.schema["flag"])
    ex_post = pl.coalesce("ex_post_price", pl.when("administered").then("price"))
    return rows.with_columns(
        replace_where(applies, price=price, nodal=price, flag=flag),
        ex_post_price=pl.when(applies).then(price).otherwise(ex_post),
        worked_out=applies,
    )
