"""The rolling averages that turn the secondary cap on (§4.12.3).

They are of final prices, and a final price may be a capped one. So a day's averages can rest on every day back to the
start of a spell of high prices. The cap only ever lowers a price, which is what ends the search: if uncapped prices
would not turn it on, nothing does.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from itertools import combinations
from typing import NamedTuple

import polars as pl

from settlement.rules.common import injection
from settlement.rules.prices.basis import OUTSIDE, PriceParameters
from wesm.core.calendar import PER_DAY
from wesm.core.terms import Flag, Kind, Region
from wesm.core.units import quotient, wide

# Every group that exchanges can make, by its name.
GROUPS = {"+".join(regions): regions for size in (1, 2, 3) for regions in combinations(Region, size)}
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
    counted = OUTSIDE & (pl.col("flag") != Flag.ADMINISTERED.value) & pl.col("price").is_not_null()
    mw = wide(pl.when(counted).then(injection("schedule")).otherwise(0))
    capped = pl.when("fixed").then("price").otherwise(pl.col("price").clip(upper_bound=cap))
    priced = (pl.col("kind") != Kind.CUSTOMER.value) & (pl.col("price").is_not_null() | ~OUTSIDE)
    terms = rows.select(
        "interval", "region", "group", mw=mw, value=mw * wide("price"), capped_value=mw * wide(capped), priced=priced
    )
    sums = terms.group_by("interval", "region", "group").sum().sort("interval", "region", "group")
    return [Supply(*row) for row in sums.iter_rows()]


def is_on(averages: Averages | None, group: str, threshold: int) -> bool:
    """For the whole system's sake, or for that of the group's own regions."""
    return averages is not None and any(averages[name] >= threshold for name in (SYSTEM, group) if name in averages)


@dataclass(frozen=True)
class Day:
    parameters: PriceParameters
    supply: Sequence[Supply]


class History:
    """The days behind a price. `read` gives one by its number, or None if it has no prices."""

    def __init__(self, read: Callable[[int], Day | None]) -> None:
        self.day = cache(read)
        self._uncapped = cache(self._uncapped_averages)
        self._may_be_capped = cache(self._could_turn_on)
        self._final: dict[int, dict[int, Averages]] = {}

    def rolling_averages(self, number: int) -> dict[int, Averages | None]:
        """For each of a day's intervals that has prices; None where too little of its window has."""
        for earlier in sorted(self._capped_days_behind(number) - self._final.keys()):
            self._walk(earlier)
        return self._walk(number)

    def days_consulted(self, number: int) -> set[int]:
        """All that `rolling_averages` reads, besides the day itself."""
        direct = {day for each in (number, *self._capped_days_behind(number)) for day in self.window_of(each)}
        return direct | {day for each in direct if self._exceeds_the_cap(each) for day in self.window_of(each)}

    def _capped_days_behind(self, number: int) -> set[int]:
        """The days on which the cap may have lowered a price that this day's averages rest on."""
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
        return day.parameters.days_before(number) if day else range(0)

    def _exceeds_the_cap(self, number: int) -> bool:
        day = self.day(number)
        return day is not None and any(each.capped_value != each.value for each in day.supply)

    def _could_turn_on(self, number: int) -> bool:
        """By uncapped prices, and however few of them there are."""
        day = self.day(number)
        if day is None or not self._exceeds_the_cap(number):
            return False
        known = {at: each for n in (*self.window_of(number), number) for at, each in self._uncapped(n).items()}
        rolling = _rolling(known, number, replace(day.parameters, mitigation_coverage=Decimal(0)))
        return any(max(each.values()) >= day.parameters.mitigation_threshold for _, each in rolling if each)

    def _uncapped_averages(self, number: int) -> dict[int, Averages]:
        day = self.day(number)
        return {at: _averages(regions, None, 0) for at, regions in _by_interval(day.supply if day else ()).items()}

    def _walk(self, number: int) -> dict[int, Averages | None]:
        """Interval by interval, since each one's final prices enter the next one's averages."""
        if (day := self.day(number)) is None:
            return {}
        known: dict[int, Averages] = {}
        for earlier in self.window_of(number):
            known |= self._final[earlier] if earlier in self._final else self._uncapped(earlier)
        supply, found = _by_interval(day.supply), {}
        for interval, rolling in _rolling(known, number, day.parameters):
            if interval in supply:
                found[interval] = rolling
                known[interval] = _averages(supply[interval], rolling, day.parameters.mitigation_threshold)
        self._final[number] = {interval: known[interval] for interval in supply}
        return found


def _by_interval(supply: Sequence[Supply]) -> dict[int, list[Supply]]:
    found = defaultdict(list)
    for each in supply:
        found[each.interval].append(each)
    return found


def _averages(supply: list[Supply], rolling: Averages | None, threshold: int) -> Averages:
    """One interval's final average prices."""
    parts = [
        (each.region, each.capped_value if is_on(rolling, each.group, threshold) else each.value, each.mw)
        for each in supply
        if each.mw
    ]
    return {
        name: quotient(sum(part[1] for part in own), sum(part[2] for part in own))
        for name, regions in GROUPS.items()
        if (own := [part for part in parts if part[0] in regions])
    }


def _rolling(
    known: Mapping[int, Averages], number: int, parameters: PriceParameters
) -> Iterator[tuple[int, Averages | None]]:
    """The plain means over the window before each of a day's intervals. `known` may gain each one as it is passed.

    Ours: there are none while less than `mitigation_coverage` of the window has prices.
    """
    window, first = parameters.mitigation_window, number * PER_DAY
    totals, counts, on_record = dict.fromkeys(GROUPS, 0), dict.fromkeys(GROUPS, 0), 0
    least = parameters.mitigation_coverage * window or 1
    for interval in range(first - window, first + PER_DAY):
        moves = [(interval, 1)]
        if interval >= first:
            enough = on_record >= least
            yield interval, {name: quotient(totals[name], n) for name, n in counts.items() if n} if enough else None
            moves.append((interval - window, -1))
        for at, sign in moves:
            on_record += sign * (at in known)
            for name, price in known.get(at, {}).items():
                totals[name] += sign * price
                counts[name] += sign
