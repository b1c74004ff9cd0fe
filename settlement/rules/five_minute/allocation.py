"""Allocating the surplus (§9.4), or recovering the deficit (§9.5)."""

import polars as pl

from settlement.rules.common import MODEL_PRICED, POOL_KEY, PRICE_PARTS, SURPLUS_SHARES, withdrawal
from settlement.rules.five_minute.contracts import SIDES, sums_by_line
from wesm.core.column_arithmetic import allocate_pro_rata, row_amounts, sums_by, widen_if_large
from wesm.core.frames import left_join
from wesm.core.units import int64, int128, positive_part


def with_spot_terms(lines: pl.DataFrame) -> pl.DataFrame:
    """Add what each withdrawing resource paid for losses and congestion on its spot purchase (§9.4.2 a, c, e, g)."""
    purchase = positive_part(pl.lit(0) - widen_if_large(lines["metered"]) - pl.col("bought"))
    rows = lines.with_columns(spot=pl.when(MODEL_PRICED).then(purchase).otherwise(0))
    spreads = {f"spot_{part}_term": pl.col(part) - pl.col(f"{part}_average") for part in PRICE_PARTS}
    return lines.with_columns(row_amounts(rows, spread, "spot").alias(name) for name, spread in spreads.items())


def with_contributions(lines: pl.DataFrame, contracts: pl.DataFrame, surplus: pl.DataFrame) -> pl.DataFrame:
    """Add to each line its pools and its weights: `loss_weight` and so on, the sum of its terms on that pool's side.

    A surplus is shared by the positive terms, and a deficit by the size of the negative ones. Each term is
    clamped by itself, before a resource's terms are added (§9.4.2 f, h; §9.5.2 b, d).
    """
    pool_amounts = surplus.select(*POOL_KEY, int64(pl.col(*PRICE_PARTS, "pro_rata")).name.suffix("_pool"))
    lines = left_join(lines, pool_amounts, POOL_KEY)
    signs = {part: lines[f"{part}_pool"].sign().cast(pl.Int8) for part in PRICE_PARTS}
    weights = {part: positive_part(pl.col(f"spot_{part}_term") * sign) for part, sign in signs.items()}
    for side in SIDES:
        own_line = contracts[f"{side}_line"]
        terms = {part: positive_part(pl.col(f"{side}_{part}_term") * sign[own_line]) for part, sign in signs.items()}
        sums = sums_by_line(lines, contracts, side, **terms)
        weights = {part: weight + sums[part] for part, weight in weights.items()}
    weight_columns = (weight.alias(f"{part}_weight") for part, weight in weights.items())
    return lines.with_columns(*weight_columns, withdrawal=withdrawal("metered"))


def with_total_weights(surplus: pl.DataFrame, lines: pl.DataFrame) -> pl.DataFrame:
    """Add to each pool the sum of the weights that it is shared by."""
    weights = {name: name for name in ("loss_weight", "congestion_weight", "withdrawal")}
    return left_join(surplus, sums_by(lines, POOL_KEY, **weights), POOL_KEY)


def with_shares(lines: pl.DataFrame, surplus: pl.DataFrame) -> pl.DataFrame:
    """Add each line's shares: loss and congestion by contribution (§9.4.2), and the rest by withdrawal (§9.4.3).

    Ours: a loss or congestion pool with no term on its side also goes by withdrawal. Lines must be in order of
    resource code, which decides between equal remainders.
    """
    by_pool = surplus.select(*POOL_KEY, *(pl.col(f"{part}_weight") > 0 for part in PRICE_PARTS)).with_row_index("group")
    pools = left_join(lines.select(POOL_KEY), by_pool, POOL_KEY)
    weights = {
        part: pl.when(pools[f"{part}_weight"]).then(f"{part}_weight").otherwise("withdrawal") for part in PRICE_PARTS
    }
    weights["pro_rata"] = pl.col("withdrawal")
    return lines.with_columns(
        allocate_pro_rata(lines.select(group=pools["group"], pool=f"{name}_pool", weight=by)).alias(f"nss_{name}")
        for name, by in weights.items()
    )


def with_unallocated(surplus: pl.DataFrame) -> pl.DataFrame:
    """Add `unallocated`: the pools with nobody to share them. Ours: they stay in the operator's unallocated account."""
    unshared = pl.col("pro_rata")
    for part in PRICE_PARTS:
        unshared += pl.when(pl.col(f"{part}_weight") == 0).then(part).otherwise(0)
    return surplus.with_columns(unallocated=pl.when(pl.col("withdrawal") == 0).then(unshared).otherwise(0))


def unbalanced_pools(lines: pl.DataFrame, surplus: pl.DataFrame) -> pl.DataFrame:
    """Return the pools whose lines, with what stayed unallocated, do not add up to exactly zero."""
    charges = {name: name for name in ("gross", "contracts", *SURPLUS_SHARES)}
    sums = left_join(sums_by(lines, POOL_KEY, **charges), surplus.select(*POOL_KEY, "unallocated"), POOL_KEY)
    net = sum((pl.col(name) for name in charges), int128("unallocated"))
    return sums.select(*POOL_KEY, imbalance=net).filter(pl.col("imbalance").ne_missing(0))
