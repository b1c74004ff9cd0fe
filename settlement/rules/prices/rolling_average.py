"""The rolling averages that turn the secondary cap on (§4.12.3).

They are of final prices, and a final price may be a capped one. So a day's averages can depend on every day back to the
start of a period of high prices. But the cap only lowers a price. So where uncapped prices would not turn it on,
nothing earlier can matter, and the search stops.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, cached_property
from itertools import combinations
from typing import Any, NamedTuple

import polars as pl

from settlement.rules.common import injection
from settlement.rules.prices.basis import OUTSIDE_AREA, PriceParameters
from wesm.core.calendar import PER_DAY
from wesm.core.column_arithmetic import sums_by
from wesm.core.terms import Flag, Kind, Region
from wesm.core.units import rounded_quotient

# Every group that exchanges can make, by its name.
GROUPS = {"+".join(regions): regions for size in (1, 2, 3) for regions in combinations(Region, size)}
GROUPS_WITH = {region.value: [name for name, members in GROUPS.items() if region in members] for region in Region}
SYSTEM = "+".join(Region)

Averages = dict[str, int]  # a price for each of `GROUPS` that has one


class Supply(NamedTuple):
    """A region's generators in an interval that has prices, before the cap. Administered ones are left out."""

    interval: int
    region: str
    group: str
    mw: int
    value: int  # Σ price × schedule
    capped_value: int  # the same, if the cap is on
    priced: int  # how many generators and stores have a price, or need none


def supply_of(rows: pl.DataFrame, cap: int) -> list[Supply]:
    counted = OUTSIDE_AREA & (pl.col("flag") != Flag.ADMINISTERED.value) & pl.col("price").is_not_null()
    mw = pl.when(counted).then(injection("schedule")).otherwise(0)
    capped = pl.when("fixed").then("price").otherwise(pl.col("price").clip(upper_bound=cap))
    priced = (pl.col("kind") != Kind.CUSTOMER.value) & (pl.col("price").is_not_null() | ~OUTSIDE_AREA)
    by = ("interval", "region", "group")
    terms: dict[str, Any] = {"mw": "mw", "value": ("mw", "price"), "capped_value": ("mw", capped), "priced": priced}
    return [Supply(*row) for row in sums_by(rows.with_columns(mw=mw), by, **terms).sort(by).iter_rows()]


def cap_applies(averages: Averages | None, group: str, threshold: int) -> bool:
    """Return whether the cap is on for a group, by the whole system's average or by that of its own regions."""
    return averages is not None and any(averages[name] >= threshold for name in (SYSTEM, group) if name in averages)


@dataclass(frozen=True)
class DaySupply:
    parameters: PriceParameters
    supply: Sequence[Supply]
    sellers: int  # the generators and stores that are registered

    @cached_property
    def exceeds_the_cap(self) -> bool:
        return any(each.capped_value != each.value for each in self.supply)

    @cached_property
    def average_ceiling(self) -> int:
        """An upper bound on its average prices."""
        return max((each.value // each.mw + 1 for each in self.supply if each.mw), default=0)

    @cached_property
    def uncapped_averages(self) -> dict[int, Averages]:
        supply = _supply_by_interval(self.supply)
        return {interval: _final_averages(regions, None, 0) for interval, regions in supply.items()}

    @cached_property
    def partly_priced_intervals(self) -> list[int]:
        """The intervals in which some of its generators have a price, and others none."""
        priced = Counter[int]()
        for each in self.supply:
            priced[each.interval] += each.priced
        return [interval for interval, count in priced.items() if count < self.sellers]


class PriceHistory:
    """The earlier days that rolling averages depend on. `read` gives one by its number, or None if it has no prices."""

    def __init__(self, read: Callable[[int], DaySupply | None]) -> None:
        self.day = cache(read)
        self._may_be_capped = cache(self._cap_could_apply)
        self._final: dict[int, dict[int, Averages]] = {}

    def rolling_averages(self, number: int) -> dict[int, Averages | None]:
        """Return the averages before each of a day's priced intervals; None if too few in the window are priced."""
        for earlier in sorted(self._earlier_capped_days(number) - self._final.keys()):
            self._compute_day(earlier)
        return self._compute_day(number)

    def days_consulted(self, number: int) -> set[int]:
        """Return the days that `rolling_averages` reads, besides the day itself."""
        direct = {day for each in (number, *self._earlier_capped_days(number)) for day in self.window_of(each)}
        return direct | {day for each in direct if self._exceeds_the_cap(each) for day in self.window_of(each)}

    def _earlier_capped_days(self, number: int) -> set[int]:
        """Return the days on which the cap may have lowered a price that this day's averages use."""
        found, seen, waiting = set(), set(), list(self.window_of(number))
        while waiting:
            if (earlier := waiting.pop()) not in seen:
                seen.add(earlier)
                if self._may_be_capped(earlier):
                    found.add(earlier)
                    waiting += self.window_of(earlier)
        return found

    def window_of(self, number: int) -> range:
        day = self.day(number)
        return day.parameters.window_days(number) if day else range(0)

    def _exceeds_the_cap(self, number: int) -> bool:
        day = self.day(number)
        return day is not None and day.exceeds_the_cap

    def _cap_could_apply(self, number: int) -> bool:
        """Return whether uncapped prices, however few, would turn the cap on in a day where it would lower one."""
        day = self.day(number)
        if day is None or not day.exceeds_the_cap:
            return False
        days = [*filter(None, map(self.day, self.window_of(number))), day]
        threshold = day.parameters.mitigation_threshold
        if all(each.average_ceiling < threshold for each in days):
            return False
        known = {interval: averages for each in days for interval, averages in each.uncapped_averages.items()}
        rolling = _rolling_means(known, number, replace(day.parameters, mitigation_coverage=Decimal(0)))
        return any(max(each.values()) >= threshold for _, each in rolling if each)

    def _compute_day(self, number: int) -> dict[int, Averages | None]:
        """Return a day's rolling averages, worked out in order: each interval's final prices enter the next one's."""
        if (day := self.day(number)) is None:
            return {}
        known: dict[int, Averages] = {}
        for earlier in self.window_of(number):
            if before := self.day(earlier):
                known |= self._final.get(earlier) or before.uncapped_averages
        supply, found, threshold = _supply_by_interval(day.supply), {}, day.parameters.mitigation_threshold
        for interval, rolling in _rolling_means(known, number, day.parameters):
            if interval in supply:
                found[interval] = rolling
                if any(cap_applies(rolling, each.group, threshold) for each in supply[interval]):
                    known[interval] = _final_averages(supply[interval], rolling, threshold)
                else:
                    known[interval] = day.uncapped_averages[interval]
        self._final[number] = {interval: known[interval] for interval in supply}
        return found


def _supply_by_interval(supply: Sequence[Supply]) -> dict[int, list[Supply]]:
    found = defaultdict(list)
    for each in supply:
        found[each.interval].append(each)
    return found


def _final_averages(supply: list[Supply], rolling: Averages | None, threshold: int) -> Averages:
    """Return one interval's final average prices."""
    values, mws = dict.fromkeys(GROUPS, 0), dict.fromkeys(GROUPS, 0)
    for each in supply:
        value = each.capped_value if cap_applies(rolling, each.group, threshold) else each.value
        for name in GROUPS_WITH[each.region] if each.mw else ():
            values[name] += value
            mws[name] += each.mw
    return {name: rounded_quotient(values[name], mw) for name, mw in mws.items() if mw}


def _rolling_means(
    known: Mapping[int, Averages], number: int, parameters: PriceParameters
) -> Iterator[tuple[int, Averages | None]]:
    """Yield the plain means over the window before each of a day's intervals.

    `known` may gain each interval as it is passed.
    Ours: there are none while less than `mitigation_coverage` of the window has prices.
    """
    window, first = parameters.mitigation_window, number * PER_DAY
    totals, counts, on_record = dict.fromkeys(GROUPS, 0), dict.fromkeys(GROUPS, 0), 0
    least = parameters.mitigation_coverage * window or 1
    for interval in range(first - window, first + PER_DAY):
        moves = [(interval, 1)]
        if interval >= first:
            enough = on_record >= least
            means = {name: rounded_quotient(totals[name], n) for name, n in counts.items() if n} if enough else None
            yield interval, means
            moves.append((interval - window, -1))
        for at, sign in moves:
            on_record += sign * (at in known)
            for name, price in known.get(at, {}).items():
                totals[name] += sign * price
                counts[name] += sign
