"""The energy trading amount (§8.2) and its parts (§9.2.2 a)."""

import polars as pl

from settlement.rules.common import PRICE_PARTS
from settlement.rules.five_minute.contracts import sums_by_line
from wesm.core.column_arithmetic import row_amounts


def with_energy_amounts(lines: pl.DataFrame, contracts: pl.DataFrame) -> pl.DataFrame:
    """Add each line's energy amount: price × metered, less the value of BCQs sold, plus that of BCQs bought."""
    values = {name: pl.col(name) for name in ("value", *(f"{part}_value" for part in PRICE_PARTS))}
    sold = sums_by_line(lines, contracts, "seller", **values)
    values["value"] += pl.col("buyer_difference")
    bought = sums_by_line(lines, contracts, "buyer", **values, quantity=pl.col("quantity"))
    lines = lines.with_columns(
        gross=row_amounts(lines, "price", "metered"),
        contracts=bought["value"] - sold["value"],
        bought=bought["quantity"],
        **{
            f"{part}_part": row_amounts(lines, part, "metered") + (bought[f"{part}_value"] - sold[f"{part}_value"])
            for part in PRICE_PARTS
        },
    )
    return lines.with_columns(energy=pl.col("gross") + pl.col("contracts"))
