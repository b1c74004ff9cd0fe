"""Placing each resource in its group, and inside or outside an administered area (§7.1.2 e, h)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import polars as pl

from settlement.rules.common import REGIONS
from wesm.calendar import Span
from wesm.frames import beside
from wesm.regions import region_groups


@dataclass(frozen=True)
class Intervention:
    """An intervention or a suspension, of a region or of an island of resources within it."""

    span: Span
    region: str
    prolonged: bool = False
    island: str = ""
    resources: Sequence[str] = ()

    def covers(self) -> pl.Expr:
        place = pl.col("resource").is_in(list(self.resources)) if self.island else pl.col("region") == self.region
        return self.span.holds() & place


def place(
    rows: pl.DataFrame, exchanges: pl.DataFrame, interventions: Sequence[Intervention], mindanao_separate: bool
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows with `group`, `administered` and `prolonged`, and a row of figures for each interval and group.

    The administered regions of a group are its *area*. `imported` is the net MW into it from the rest of the group.
    """
    by_interval: dict[int, dict[tuple[str, str], int]] = defaultdict(dict)
    for interval, start, end, mw in exchanges.select("interval", "from_region", "to_region", "mw").iter_rows():
        by_interval[interval][start, end] = mw
    places, borders = [], []
    for interval in rows["interval"].unique():
        groups = region_groups(by_interval[interval], mindanao_separate)
        places += [(interval, region, "+".join(members)) for region, members in groups.items()]
        stopped = {
            each.region for each in interventions if not each.island and each.span.first <= interval <= each.span.last
        }
        for members in set(groups.values()):
            inward = [
                mw if end in stopped else -mw
                for (start, end), mw in by_interval[interval].items()
                if {start, end} <= set(members) and (start in stopped) != (end in stopped)
            ]
            borders.append((interval, "+".join(members), sum(inward), any(inward)))

    key = {"interval": pl.Int32, "group": pl.Categorical}
    named = pl.DataFrame(places, {"interval": pl.Int32, "region": REGIONS, "group": pl.Categorical}, orient="row")
    rows = beside(rows, named, ("interval", "region")).with_columns(administered=False, prolonged=False)
    for each in interventions:
        rows = rows.with_columns(
            pl.col("administered") | each.covers(), pl.col("prolonged") | (each.covers() & each.prolonged)
        )
        if each.island:  # cut off, so a group of its own
            rows = rows.with_columns(
                group=pl.when(each.covers()).then(pl.lit(f"island {each.island}", pl.Categorical)).otherwise("group")
            )
    known = pl.DataFrame(borders, {**key, "imported": pl.Int64, "power_crosses": pl.Boolean}, orient="row")
    figures = beside(rows.select(*key).unique().sort("group", "interval"), known, ("interval", "group"))
    return rows, figures.with_columns(pl.col("imported").fill_null(0), pl.col("power_crosses").fill_null(False))
