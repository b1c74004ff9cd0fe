"""The net settlement surplus (§9.2). A negative one is a deficit."""

import polars as pl

from settlement.rules.common import MODEL_PRICED, POOL_KEY, PRICE_PARTS, injection
from wesm.core.column_arithmetic import row_amounts, sums_by, weighted_means
from wesm.core.units import negated


def generation_weighted_parts(lines: pl.DataFrame) -> pl.DataFrame:
    """Return the mean loss and congestion parts of model-priced generators, weighted by schedule (§9.4.2 i, j)."""
    rows = lines.select(*POOL_KEY, *PRICE_PARTS, weight=pl.when(MODEL_PRICED).then(injection("schedule")).otherwise(0))
    means = weighted_means(rows, POOL_KEY, **{f"{part}_average": (part, "weight") for part in PRICE_PARTS})
    return means.with_columns(pl.exclude(POOL_KEY).fill_null(0))


def surplus_pools(lines: pl.DataFrame) -> pl.DataFrame:
    """Return the surplus of each interval and settlement region: collections less payments (§9.2.1).

    It is split into loss and congestion pools (§9.2.2), or left whole (§9.2.3).
    """
    rows = lines.with_columns(congestion=row_amounts(lines, "congestion", "metered"))
    sums = sums_by(rows, POOL_KEY, energy="energy", congestion="congestion", modelled=MODEL_PRICED)
    split = pl.col("modelled") > 0
    total, congestion = negated("energy"), negated("congestion")
    loss = pl.when(split).then(total - congestion).otherwise(0)
    pro_rata = pl.when(split).then(0).otherwise(total)
    return sums.select(*POOL_KEY, total=total, loss=loss, congestion=congestion, pro_rata=pro_rata)
