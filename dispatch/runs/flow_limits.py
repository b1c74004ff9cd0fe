"""A run's flows, beside the limits that it pinned."""

from typing import Any

import polars as pl

from dispatch.models.runs import FlowSeries
from dispatch.runs.results import DayPart, rows_with_source
from wesm.core.calendar import Span
from wesm.core.units import POWER, Unit, divide, int64

BRANCH_SCHEMA: dict[str, Any] = {
    "line": pl.Categorical,
    "from_node": pl.String,
    "to_node": pl.String,
    "forward": pl.Int64,
    "reverse": pl.Int64,
}


def flows_against_limits(parts: list[DayPart], percent: Unit) -> pl.DataFrame:
    """Return each flow with the normal limit in its direction, and its loading. Both are null if it has no limit.

    The parts must share a network.
    """
    network = parts[0][0].master_data
    branches = [
        (row["code"], row["start"], row["end"], *(None if row[end] is None else POWER.scaled(row[end]) for end in ends))
        for name, ends in (("lines", ("limit_mw", "limit_mw")), ("links", ("forward_mw", "reverse_mw")))
        for row in network[name]
    ]
    rows = rows_with_source(FlowSeries, parts).join(pl.DataFrame(branches, BRANCH_SCHEMA, orient="row"), on="line")
    ratings = {
        (interval, rating["code"]): [POWER.from_float(rating[end]) for end in ends]
        for day, part in parts
        for name, ends in (("ratings", ("limit_mw", "limit_mw")), ("link ratings", ("forward", "reverse")))
        for rating in day.entries(name)
        for interval in part.overlap(Span(rating["first"], rating["last"])) or ()
    }
    schema: dict[str, Any] = {"interval": pl.Int32, "line": pl.Categorical, "forward": pl.Int64, "reverse": pl.Int64}
    rated = pl.DataFrame([(*key, *limits) for key, limits in ratings.items()], schema, orient="row")
    forward, reverse = (pl.coalesce(f"{name}_rated", name) for name in ("forward", "reverse"))
    return (
        rows.join(rated, on=["interval", "line"], how="left", suffix="_rated")
        .with_columns(limit_mw=pl.when(pl.col("mw") < 0).then(reverse).otherwise(forward))
        .with_columns(loading_percent=int64(divide(pl.col("mw").abs() * 100 * percent.one, pl.col("limit_mw"))))
    )
