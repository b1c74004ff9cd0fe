"""A settled day's contracts, as each of their two resources sees them."""

from collections.abc import Collection

import polars as pl

from settlement.runs import results
from settlement.runs.models import ContractSeries, DayInputs
from wesm.core.calendar import Span


def contract_sides(day: DayInputs, span: Span, resources: Collection[str]) -> pl.DataFrame:
    """Return the resources' side of each BCQ: its `mwh` and `amount`, positive for the buyer (§8.2)."""
    quantity, value = pl.col("quantity"), pl.col("value")
    sides = (("seller", "buyer", -quantity, -value), ("buyer", "seller", quantity, value + pl.col("buyer_difference")))
    return pl.concat(
        results.stored_rows(
            ContractSeries, day, span, ["quantity", "value", "buyer_difference"], **{f"{own}__code__in": resources}
        ).select("interval", "reference", resource=own, other=other, side=pl.lit(own), mwh=mwh, amount=amount)
        for own, other, mwh, amount in sides
    )
