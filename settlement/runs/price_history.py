"""The earlier days that a pin holds, and their generators' sums for the rolling average."""

from collections import Counter, OrderedDict
from collections.abc import Iterator
from functools import cache
from typing import Any

import polars as pl

from settlement.rules.prices.final import Prices, after_substitution
from settlement.rules.prices.rolling_average import Day, History, Supply, supply_of
from settlement.runs.models import DayInputs, SettledDay
from settlement.runs.pinned_day import PinnedDay
from wesm.core.calendar import PER_DAY, Span, ranges_in_words
from wesm.core.terms import Kind
from wesm.registry.models.copies import digest_of

# Each day is behind the next few, or a whole spell, so a process remembers its sums, by the digest of its inputs.
_SUPPLY: OrderedDict[str, list[Supply]] = OrderedDict()
DAYS_REMEMBERED = 128


def substituted(day: PinnedDay, lines: pl.DataFrame, span: Span) -> Prices:
    return after_substitution(lines, day.exchanges(span), day.interventions, day.price_parameters)


class PinnedHistory:
    def __init__(self, inputs: DayInputs) -> None:
        self._inputs, self._own = inputs, PinnedDay.of(inputs)
        self.pinned_day = cache(self._pinned_day)
        self.rolling = History(self._day)

    def learn(self, day: PinnedDay, rows: pl.DataFrame) -> None:
        """Keep the sums of prices that have just been substituted, if they are the whole day's."""
        if rows["interval"].n_unique() == PER_DAY:
            _remember(day, rows)

    def for_later_days(self) -> dict[str, Any]:
        """To store with the day being settled, if this process has its sums."""
        supply = _SUPPLY.get(key := _key(self._own))
        columns = zip(Supply._fields, zip(*supply or (), strict=True), strict=False)
        return {"generation_key": key, "generation": dict(columns)} if supply else {}

    def gaps_behind(self, figures: pl.DataFrame) -> Iterator[str]:
        """Warns where the settled day's rolling averages do without some of the generators."""
        if not (intervals := set(figures.filter("enough_history")["interval"])):
            return
        first = min(intervals) - self._own.price_parameters.mitigation_window
        days = (*self.rolling.window_of(self._own.number), self._own.number)
        if partly := [at for number in days for at in self._partly_priced(number) if first <= at < max(intervals)]:
            yield f"{ranges_in_words(partly)}: some generators have no price, so the rolling average does without them."

    def _partly_priced(self, number: int) -> list[int]:
        pinned, day = self.pinned_day(number), self.rolling.day(number)
        if pinned is None or day is None:
            return []
        priced = Counter[int]()
        for each in day.supply:
            priced[each.interval] += each.priced
        registered = sum(row["kind"] != Kind.CUSTOMER for row in pinned.registration.content)
        return [interval for interval, count in priced.items() if count < registered]

    def _pinned_day(self, number: int) -> PinnedDay | None:
        return self._own if number == self._own.number else PinnedDay.behind(self._inputs, number)

    def _day(self, number: int) -> Day | None:
        day = self.pinned_day(number)
        if day is None or not day.registration.content:
            return None
        if (supply := _SUPPLY.get(_key(day)) or self._stored(day)) is None:
            supply = _remember(day, substituted(day, day.priced_lines(day.span), day.span).rows)
        return Day(day.price_parameters, supply)

    def _stored(self, day: PinnedDay) -> list[Supply] | None:
        """What the same edition made of the same inputs. A day that is being verified takes nothing on trust."""
        if SettledDay.objects.filter(pk=self._inputs.pk).exists():
            return None
        columns = SettledDay.objects.filter(generation_key=_key(day)).values_list("generation", flat=True).first()
        return columns and [Supply(*row) for row in zip(*(columns[name] for name in Supply._fields), strict=True)]


def _key(day: PinnedDay) -> str:
    deciding = [day.submissions(name) for name in ("prices", "exchanges")]
    pinned = [day.pin[name] for name in ("registration", "parameters", "notices")]
    return digest_of([Supply._fields, day.edition.number, day.number, pinned, deciding])


def _remember(day: PinnedDay, rows: pl.DataFrame) -> list[Supply]:
    supply = _SUPPLY[_key(day)] = supply_of(rows, day.price_parameters.mitigation_cap)
    if len(_SUPPLY) > DAYS_REMEMBERED:
        _SUPPLY.popitem(last=False)
    return supply
