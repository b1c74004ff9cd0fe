"""An hour's trading amounts (§2.1 to §2.8), and its surplus."""

import polars as pl

from settlement.rules.common import HOURLY_AMOUNTS, LINE_KEY, POOL_KEY, injection, withdrawal
from wesm.core.column_arithmetic import allocate_pro_rata
from wesm.core.frames import left_join
from wesm.core.units import AMOUNT, ENERGY, POWER, PRICE, amount, divide, int64, int128, negated

IS_REGULATION = pl.col("product").is_in(["regulation-up", "regulation-down"])
RESERVE_ZONE = ("interval", "region")
PERCENT = 100 * 10**4  # as a loss is scaled


def hourly_mwh(power: str) -> pl.Expr:
    return pl.col(power) * (ENERGY.one // POWER.one)


def with_line_sums(lines: pl.DataFrame, rows: pl.DataFrame, **values: pl.Expr) -> pl.DataFrame:
    """Add to each line the sums of `values` over the rows of its interval and resource, or zero if it has none."""
    sums = rows.group_by(LINE_KEY).agg(**{name: int64(int128(value).sum()) for name, value in values.items()})
    return left_join(lines, sums, LINE_KEY).with_columns(pl.col(*values).fill_null(0))


def with_contracted(lines: pl.DataFrame, bcqs: pl.DataFrame) -> pl.DataFrame:
    """Add each line's `contracted` energy: BCQs bought, less BCQs sold."""
    signs = {"buyer": 1, "seller": -1}
    sides = [bcqs.select("interval", resource=side, quantity=pl.col("quantity") * sign) for side, sign in signs.items()]
    return with_line_sums(lines, pl.concat(sides), contracted=pl.col("quantity"))


def with_reserve_payments(lines: pl.DataFrame, awards: pl.DataFrame) -> pl.DataFrame:
    """Add each line's reserve payments: award × clearing price. Ours: dispatchable reserve counts as contingency."""
    paid = amount("clearing_price", hourly_mwh("awarded"))
    return with_line_sums(
        lines,
        awards,
        regulation_payment=pl.when(IS_REGULATION).then(paid).otherwise(0),
        contingency_payment=pl.when(IS_REGULATION).then(0).otherwise(paid),
        delivered=pl.col("delivered"),
    )


def with_energy_amounts(lines: pl.DataFrame) -> pl.DataFrame:
    """Add each line's ex-ante, ex-post and reserve energy amounts (§2.1 to §2.4).

    The BCQ cancels out of the ex-post amount, and reserve energy is paid apart from it.
    """
    scheduled = pl.coalesce(hourly_mwh("schedule"), "metered")
    bid = pl.when("zoned").then(hourly_mwh("bid")).fill_null(0)
    imbalance = pl.col("metered") - scheduled - pl.col("delivered")
    lines = lines.with_columns(imbalance=imbalance, traded=scheduled + bid + pl.col("contracted"), nodal_bid=bid)
    return lines.with_columns(
        ex_ante=amount("price", "traded") - amount("nodal", "nodal_bid"),
        ex_post=amount("ex_post_price", "imbalance"),
        reserve_energy=amount("ex_post_price", "delivered"),
    )


def with_reserve_recovery(lines: pl.DataFrame) -> pl.DataFrame:
    """Add each line's share of the cost of reserves.

    Regulation is recovered half from injection and half from withdrawal (§2.7), and contingency from injection (§2.8).
    """
    lines = lines.with_columns(
        regulation_cost=int128("regulation_payment").sum().over(RESERVE_ZONE),
        contingency_cost=int128("contingency_payment").sum().over(RESERVE_ZONE),
        zone_injection=int128(injection("metered")).sum().over(RESERVE_ZONE),
        zone_withdrawal=int128(withdrawal("metered")).sum().over(RESERVE_ZONE),
    )

    def recovered(cost: pl.Expr, weight: pl.Expr) -> pl.Series:
        return -allocate_pro_rata(lines.select(group=pl.struct(RESERVE_ZONE).rank("dense"), pool=cost, weight=weight))

    half = divide(pl.col("regulation_cost"), 2)
    return lines.with_columns(
        regulation_recovery=recovered(half, injection("metered"))
        + recovered(pl.col("regulation_cost") - half, withdrawal("metered")),
        contingency_recovery=recovered(pl.col("contingency_cost"), injection("metered")),
    )


def with_end_prices(rows: pl.DataFrame, lines: pl.DataFrame, *ends: str) -> pl.DataFrame:
    """Add the ex-ante prices of the resources in the columns `ends`, as `seller_price` and so on."""
    for end in ends:
        found = left_join(rows.select("interval", resource=end), lines.select(*LINE_KEY, "price"), LINE_KEY)
        rows = rows.with_columns(found["price"].alias(f"{end}_price"))
    return rows


def with_line_rentals(bcqs: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Add each BCQ's line rental and its payer (§2.6).

    Under Option 2 of the administered price proposal, a BCQ in the administered area bears none.
    """
    buyers = bcqs.select("interval", resource="buyer")
    by_spot = left_join(buyers, lines.select(*LINE_KEY, "by_spot"), LINE_KEY)["by_spot"]
    rental = amount(pl.col("buyer_price") - pl.col("seller_price"), "quantity")
    return with_end_prices(bcqs, lines, "seller", "buyer").with_columns(
        rental=pl.when(by_spot).then(0).otherwise(rental),
        payer=pl.when(pl.col("line_rental_payer") == "seller").then("seller").otherwise("buyer"),
    )


def with_right_amounts(rights: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Add each transmission right's amount: MW × (receiving price × (1 − loss) − sending price).

    This follows the sample under §2.5.
    """
    gap = int128("receiving_price") * (PERCENT - pl.col("loss")) - int128("sending_price") * PERCENT
    value = divide(gap * int128("mw"), PERCENT * PRICE.one * POWER.one // AMOUNT.one)
    return with_end_prices(rights, lines, "sending", "receiving").with_columns(transmission_right=int64(value))


def with_rights(lines: pl.DataFrame, rights: pl.DataFrame) -> pl.DataFrame:
    """Add each transmission right's amount to the line of its sending resource.

    A holder that does not own that resource gets a line of its own there.
    """
    key = (*LINE_KEY, "participant")
    by_holder = rights.group_by("interval", resource="sending", participant="holder").agg(pl.sum("transmission_right"))
    prices = ("price", "ex_post_price", "flag", "loss", "congestion", "price_change")
    copied = lines.select(*LINE_KEY, "kind", "region", "settlement_region", *prices)
    holders = left_join(by_holder.join(lines, on=key, how="anti").select(key), copied, LINE_KEY)
    lines = pl.concat([lines.with_columns(owned=True), holders.with_columns(owned=False)], how="diagonal")
    lines = lines.join(by_holder, on=key, how="left")
    quantities = ("metered", "contracted", "imbalance", "traded", "delivered")
    filled = [name for name in (*HOURLY_AMOUNTS, *quantities) if name in lines]
    return lines.with_columns(pl.col(filled).fill_null(0)).sort("resource", "participant", "interval")


def with_surplus(lines: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the lines with their shares of the surplus, and the pools.

    Ours: what is left over in an hour is one pool, shared by customers' withdrawal.
    """
    remainder = negated(pl.sum_horizontal(map(int128, HOURLY_AMOUNTS)))
    lines = lines.with_columns(left=remainder, withdrawal=int128(withdrawal("metered")))
    group, pool = pl.struct(POOL_KEY).rank("dense"), pl.col("left").sum().over(POOL_KEY)
    shares = allocate_pro_rata(lines.select(group=group, pool=pool, weight="withdrawal"))
    pools = lines.group_by(POOL_KEY).agg(pl.sum("withdrawal"), total=pl.sum("left"))
    pools = pools.with_columns(pro_rata="total", unallocated=pl.when(withdrawal=0).then("total").otherwise(0))
    return lines.with_columns(nss_pro_rata=shares), pools.sort("settlement_region", "interval")
