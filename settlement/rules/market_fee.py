"""The market fee (§8.4)."""

import polars as pl

from settlement.rules.common import injection
from wesm.core.units import amount, int64, negated


def market_fee(rate: int) -> pl.Expr:
    """Return the fee on generators' positive metered energy."""
    return int64(negated(amount(pl.lit(rate), injection("metered")))) if rate else pl.lit(0, pl.Int64)
