"""Placing each resource in its group, and inside or outside an administered area (§7.1.2 e, h)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum

import polars as pl

from settlement.rules.common import REGIONS, is_customer, replace_where
from settlement.rules.prices.basis import GROUP_KEY, OUTSIDE_AREA, group_figure
from wesm.core.calendar import Span
from wesm.core.frames import distinct_rows, left_join
from wesm.core.regions import region_groups
from wesm.core.terms import PriceBasis

EXCHANGE_COLUMNS = ("interval", "from_region", "to_region", "mw", "scheduled")


class ExchangeSource(StrEnum):
    """The source of the flow over an administered area's border: measured, scheduled or missing."""

    MEASURED = "measured"
    SCHEDULED = "scheduled"
    MISSING = "missing"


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
        return self.span.as_filter() & place


def assign_groups(
    rows: pl.DataFrame, exchanges: pl.DataFrame, interventions: Sequence[Intervention], mindanao_separate: bool
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the rows with `group`, `administered` and `prolonged`, and a row of figures for each interval and group.

    The administered regions of a group are its *area*. `imported` is the net MW into it from the rest of the group.
    """
    by_interval: dict[int, dict[tuple[str, str], int]] = defaultdict(dict)
    scheduled: dict[int, list[tuple[str, str]]] = defaultdict(list)
    for interval, start, end, mw, unmeasured in exchanges.select(EXCHANGE_COLUMNS).iter_rows():
        by_interval[interval][start, end] = mw
        scheduled[interval] += [(start, end)] * unmeasured
    places, borders = [], []
    for interval in rows["interval"].unique():
        groups = region_groups(by_interval[interval], mindanao_separate)
        places += [(interval, region, "+".join(members)) for region, members in groups.items()]
        current = (each for each in interventions if each.span.first <= interval <= each.span.last)
        administered = {each.region for each in current if not each.island}
        for members in set(groups.values()):
            inward = [
                mw if end in administered else -mw
                for (start, end), mw in by_interval[interval].items()
                if {start, end} <= set(members) and (start in administered) != (end in administered)
            ]
            area = administered & set(members)
            source = _exchange_source(by_interval[interval], scheduled[interval], administered, area)
            borders.append((interval, "+".join(members), sum(inward), any(inward), source))

    key = {"interval": pl.Int32, "group": pl.Categorical}
    group_names = pl.DataFrame(places, {"interval": pl.Int32, "region": REGIONS, "group": pl.Categorical}, orient="row")
    rows = left_join(rows, group_names, ("interval", "region")).with_columns(administered=False, prolonged=False)
    for each in interventions:
        covered = each.covers()
        rows = rows.with_columns(pl.col("administered") | covered, pl.col("prolonged") | (covered & each.prolonged))
        if each.island:  # cut off, so a group of its own
            rows = rows.with_columns(replace_where(covered, group=pl.lit(f"island {each.island}", pl.Categorical)))
    schema = {**key, "imported": pl.Int64, "power_crosses": pl.Boolean, "exchange": pl.String}
    known = pl.DataFrame(borders, schema, orient="row")
    figures = left_join(distinct_rows(rows.select(GROUP_KEY)).sort("group", "interval"), known, GROUP_KEY)
    return rows, figures.with_columns(pl.col("imported").fill_null(0), pl.col("power_crosses").fill_null(False))


def _exchange_source(
    recorded: Collection[tuple[str, str]], scheduled: list[tuple[str, str]], administered: set[str], area: set[str]
) -> str | None:
    """Return whether the flow over the area's border is measured, scheduled or missing, or None if there is no area.

    A scheduled zero cuts the area off, but still counts as scheduled.
    """
    if not area:
        return None
    if not recorded:
        return ExchangeSource.MISSING.value
    unmeasured = any(area & set(ends) and not set(ends) <= administered for ends in scheduled)
    return (ExchangeSource.SCHEDULED if unmeasured else ExchangeSource.MEASURED).value


def rows_needing_exchange(rows: pl.DataFrame, figures: pl.DataFrame, source: ExchangeSource) -> pl.DataFrame:
    """Return the customers whose price depends on a border flow (§7.3.2 to §7.3.4) that has this `source`."""
    rows = rows.filter(group_figure(rows, figures, "exchange") == source.value)
    if source == ExchangeSource.MISSING:  # with nobody on one side there is no border
        rows = rows.filter((OUTSIDE_AREA.any() & ~OUTSIDE_AREA.all()).over(GROUP_KEY))
    shares = pl.col("basis").is_in([PriceBasis.AREA.value, PriceBasis.SPOT_SHARE.value])
    return rows.filter(~pl.col("fixed"), pl.when(OUTSIDE_AREA).then(is_customer("schedule")).otherwise(shares))
