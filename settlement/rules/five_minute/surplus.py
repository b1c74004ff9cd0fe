"""The net settlement surplus (§9.2). A negative one is a deficit."""

import polars as pl

from settlement.rules.common import MODEL_PRICED, POOL, PRICE_PARTS, injection
from wesm.core.columns import amounts, sums_by, weighted_means
from wesm.core.units import negated


def generation_weighted_parts(lines: pl.DataFrame) -> pl.DataFrame:
    """Return the mean loss and congestion parts of model-priced generators, weighted by schedule (§9.4.2 i, j)."""
    rows = lines.select(*POOL, *PRICE_PARTS, weight=pl.when(MODEL_PRICED).then(injection("schedule")).otherwise(0))
    means = weighted_means(rows, POOL, **{f"{part}_average": (part, "weight") for part in PRICE_PARTS})
    return means.with_columns(pl.exclude(POOL).fill_null(0))


def surplus_pools(lines: pl.DataFrame) -> pl.DataFrame:
    """Return the surplus of each interval and settlement region: collections less payments (§9.2.1).

    It is split into loss and congestion pools (§9.2.2), or left whole (§9.2.3).
    """
    rows = lines.with_columns(congestion=amounts(lines, "congestion", "metered"))
    sums = sums_by(rows, POOL, energy="energy", congestion="congestion", modelled=MODEL_PRICED)
    split = pl.col("modelled") > 0
    total, congestion = negated("energy"), negated("congestion")
    return sums.select(
        *POOL,
        total=total,
        loss=pl.when(split).then(total - congestion).otherwise(0),
        congestion=congestion,
        pro_rata=pl.when(split).then(0).otherwise(total),
    )
