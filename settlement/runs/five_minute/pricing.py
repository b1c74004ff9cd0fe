"""A day's final prices, with the history that they depend on.

History follows from pinned inputs alone. So days can be settled in any order or at once, and a correction reaches every
later price that rests on it.
"""

from collections import OrderedDict
from dataclasses import dataclass
from math import ceil
from typing import Any

import polars as pl

from settlement.rules.common import FLAGS, LINE
from settlement.rules.prices.administered_generators import WEEKS
from settlement.rules.prices.final import Prices, after_substitution, final_prices
from settlement.rules.prices.mitigation import Generation, generation
from settlement.runs.inputs import PinnedDay
from settlement.runs.models import DayInputs, SettledDay
from settlement.runs.pinning import WEEK
from wesm.calendar import PER_DAY, PER_HOUR, Span
from wesm.frames import beside
from wesm.registry.models.copies import digest_of
from wesm.terms import Flag, Kind, Region
from wesm.units import PRICE

EARLIER: dict[str, Any] = {
    "interval": pl.Int32,
    "resource": pl.Categorical,
    "price": pl.Int64,
    "flag": FLAGS,
    "snapshot": pl.Int64,
}

# Each day is in the rolling window of the next few, so a process remembers its sums, by the digest of its inputs.
_GENERATION: OrderedDict[str, Generation] = OrderedDict()
DAYS_REMEMBERED = 64


@dataclass(frozen=True)
class PricedDay:
    prices: Prices
    earlier_weeks: pl.DataFrame


class Pricer:
    def __init__(self, inputs: DayInputs) -> None:
        self._inputs = inputs
        own = PinnedDay.of(inputs)
        self._days: dict[int, PinnedDay | None] = {own.number: own}
        self._known: dict[int, pl.DataFrame] = {}  # by earlier interval

    def price(self, day: PinnedDay, lines: pl.DataFrame, span: Span) -> PricedDay:
        parameters, prices = day.price_parameters, self._substituted(day, lines, span)
        if prices.rows["interval"].n_unique() == PER_DAY:
            _remember(self._key(day), generation(prices.rows))
        rows, bcqs, earlier = prices.rows, pl.DataFrame(), pl.DataFrame(schema={**EARLIER, "weeks": pl.Categorical})
        if rows["administered"].any():
            rows, bcqs = self._for_administering(day, rows, span), day.bcqs(span)
            wanting = rows.filter("administered", ~pl.col("fixed"), pl.col("kind") != Kind.CUSTOMER.value)
            earlier = pl.concat([earlier, *(self._weeks_before(day, wanting, weeks) for weeks in WEEKS)])
        history: dict[int, tuple[int, int]] = {}
        for number in range(day.number - ceil(parameters.mitigation_window / PER_DAY), day.number + 1):
            history |= self._generation(number)
        return PricedDay(*final_prices(Prices(rows, prices.figures), history, earlier, bcqs, parameters))

    def _substituted(self, day: PinnedDay, lines: pl.DataFrame, span: Span) -> Prices:
        return after_substitution(lines, day.series("exchanges", span), day.interventions, day.price_parameters)

    def day(self, number: int) -> PinnedDay | None:
        if number not in self._days:
            self._days[number] = PinnedDay.behind(self._inputs, number)
        return self._days[number]

    def _key(self, day: PinnedDay) -> str:
        deciding = [day.submissions[name] for name in ("prices", "exchanges")]
        return digest_of([day.number, day.registration.digest, day.parameters, day.notices, deciding])

    def _generation(self, number: int) -> Generation:
        day = self.day(number)
        if day is None or not day.registration.content:
            return {}
        if (key := self._key(day)) not in _GENERATION:
            if stored := self._stored_generation(key):
                return stored
            _remember(key, generation(self._substituted(day, day.priced_lines(day.span), day.span).rows))
        return _GENERATION[key]

    def _stored_generation(self, key: str) -> Generation:
        """What the same code made of the same inputs. A day that is being verified takes nothing on trust."""
        if SettledDay.objects.filter(pk=self._inputs.pk).exists():
            return {}
        days = SettledDay.objects.filter(generation_key=key, inputs__code_version=self._inputs.code_version)
        sums = days.values_list("generation", flat=True).first() or ()
        return {interval: (value, mw) for interval, value, mw in sums}

    def own_generation(self) -> dict[str, Any]:
        """To store with the day, if this process has it."""
        key = self._key(PinnedDay.of(self._inputs))
        sums = [[interval, *both] for interval, both in _GENERATION.get(key, {}).items()]
        return {"generation_key": key, "generation": sums} if sums else {}

    def _for_administering(self, day: PinnedDay, rows: pl.DataFrame, span: Span) -> pl.DataFrame:
        rows = day.with_estimates(day.with_series(day.with_series(rows, "snapshots", span), "meter", span), span)
        rates = {code: PRICE.scaled(rate) for code, rate in day.notices["fuel rates"].items()}
        rate = pl.col("resource").cast(pl.String).replace_strict(rates, default=None, return_dtype=pl.Int64)
        return beside(rows, day.approved_prices(span), LINE).with_columns(fuel_rate=rate)

    def _weeks_before(self, day: PinnedDay, wanting: pl.DataFrame, weeks: int) -> pl.DataFrame:
        """The final price, flag and snapshot of each wanted line so many weeks earlier, where it had a price."""
        wanted = wanting.select(pl.col("interval") - weeks * WEEK, "resource", "region")
        found, then = pl.DataFrame(schema=EARLIER), self.day(day.number - 7 * weeks)
        if then and not wanted.is_empty():
            intervals = sorted(wanted["interval"].unique())
            span = Span(intervals[0], intervals[-1])
            found = beside(wanted, self.final(then, intervals), LINE)
            if day.price_parameters.hourly_history:
                found = _or_hourly(found, then)
            found = then.with_series(found, "snapshots", span).filter(pl.col("price").is_not_null()).select(*EARLIER)
        return found.with_columns(pl.col("interval") + weeks * WEEK, weeks=pl.lit(str(weeks), pl.Categorical))

    def final(self, day: PinnedDay, intervals: list[int]) -> pl.DataFrame:
        if unknown := [interval for interval in intervals if interval not in self._known]:
            span = Span(unknown[0], unknown[-1])
            rows = day.priced_lines(span).filter(pl.col("interval").is_in(unknown))
            if needs_pricing(day, rows):
                rows = self.price(day, rows, span).prices.rows
            rows = rows.select(*LINE, "price", "flag")
            self._known |= {interval: rows.filter(interval=interval) for interval in unknown}
        return pl.concat([self._known[interval] for interval in intervals])


def needs_pricing(day: PinnedDay, lines: pl.DataFrame) -> bool:
    """Prices that all arrived with a flag are final as they stand."""
    raw = pl.col("price").is_not_null() & pl.col("flag").is_null()
    return bool(lines.select(pl.any_horizontal(raw, *(each.covers() for each in day.interventions)).any()).item())


def _or_hourly(found: pl.DataFrame, day: PinnedDay) -> pl.DataFrame:
    """With no five-minute price, Luzon and Visayas take the ex-post price of the hour (Appendix E, part A)."""
    hour_end = pl.col("interval") - pl.col("interval") % PER_HOUR + PER_HOUR - 1
    hourly = beside(found.select(hour_end, "resource"), day.series("ex-post prices", day.span), LINE)["price"]
    takes = pl.col("price").is_null() & (pl.col("region") != Region.MINDANAO.value)
    return found.with_columns(
        price=pl.when(takes).then(hourly).otherwise("price"),
        flag=pl.when(takes).then(pl.lit(Flag.MODEL.value, FLAGS)).otherwise("flag"),
    )


def _remember(key: str, sums: Generation) -> None:
    _GENERATION[key] = sums
    if len(_GENERATION) > DAYS_REMEMBERED:
        _GENERATION.popitem(last=False)
