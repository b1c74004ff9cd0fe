"""How much a correction moves, in MWh and in pesos, so that a preview can tell a large one from a small one."""

import polars as pl

from wesm.core.calendar import Span
from wesm.core.frames import left_join
from wesm.core.units import amount, int128
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import BcqSeries, MeterSeries, PriceSeries, SubmittedSeries

LINE_KEY = ("interval", "resource")
QUANTITIES = {MeterSeries: ("metered", "resource"), BcqSeries: ("quantity", "reference")}


def sizes_of_changes(model: type[SubmittedSeries], day: Span, replaced: pl.DataFrame) -> list[tuple[int, int, int]]:
    """Return each `upload` with the energy and the amount that its rows move, up and down together.

    Each row has its new values, and its old ones with `_old` after their names. The other data is that in force.
    """
    if model is PriceSeries:
        rows = left_join(replaced, _column_in_force(MeterSeries, day, "metered"), LINE_KEY)
        moved = amount(_absolute_change("price"), pl.col("metered").abs())
        return rows.group_by("upload").agg(mwh=pl.lit(0), php=moved.sum()).rows()
    if model not in QUANTITIES:
        return []
    quantity, priced_at = QUANTITIES[model]
    rows = replaced.select("upload", "interval", resource=priced_at, moved=_absolute_change(quantity))
    rows = left_join(rows, _column_in_force(PriceSeries, day, "price"), LINE_KEY)
    value = amount(pl.col("price").abs(), "moved")
    return rows.group_by("upload").agg(mwh=int128("moved").sum(), php=value.sum()).rows()


def _absolute_change(name: str) -> pl.Expr:
    return (pl.col(name) - pl.col(f"{name}_old")).abs()


def _column_in_force(model: type[SubmittedSeries], day: Span, name: str) -> pl.DataFrame:
    return in_force(model, day, submissions_for(model, day), [name]).drop("submission")
