"""A day's final prices, with the history that they depend on.

History follows from pinned inputs alone. So days can be settled in any order or at once, and a correction reaches every
later price that rests on it.
"""

from dataclasses import dataclass
from typing import Any

import polars as pl

from settlement.rules.common import FLAGS, LINE
from settlement.rules.prices.administered_generators import WEEKS
from settlement.rules.prices.assumptions import assumptions
from settlement.rules.prices.final import Prices, final_prices, flagged_prices
from settlement.runs.models import DayInputs
from settlement.runs.pinned_day import PinnedDay, edition_for
from settlement.runs.price_history import PinnedHistory, substituted
from wesm.core.calendar import PER_HOUR, WEEK, Span, joined, spans_in_words
from wesm.core.frames import beside
from wesm.core.terms import Flag, Kind, Region
from wesm.core.units import PRICE

EARLIER: dict[str, Any] = {
    "interval": pl.Int32,
    "resource": pl.Categorical,
    "price": pl.Int64,
    "flag": FLAGS,
    "snapshot": pl.Int64,
    "schedule": pl.Int64,
}


@dataclass(frozen=True)
class PricedDay:
    prices: Prices
    earlier_weeks: pl.DataFrame  # a price is null where it cannot be worked out
    assumed: list[str]  # a warning for each input that it did without

    @property
    def short_history(self) -> list[Span]:
        """Where raw prices had too few earlier ones for the cap to be on."""
        worked_out = set(self.prices.rows.filter(~pl.col("fixed"))["interval"].unique())
        short = worked_out.intersection(self.prices.figures.filter(~pl.col("enough_history"))["interval"])
        return joined(Span(interval, interval) for interval in short)


class Pricer:
    def __init__(self, inputs: DayInputs) -> None:
        self.history = PinnedHistory(inputs)
        self.day = self.history.pinned_day
        self.edition = edition_for(inputs)
        self.assumed_earlier: list[str] = []  # in the prices that a claim or an administered price rests on
        self._span = inputs.span
        self._known: dict[int, pl.DataFrame] = {}  # by earlier interval

    def price(self, day: PinnedDay, lines: pl.DataFrame, span: Span) -> PricedDay:
        prices = substituted(day, lines, span)
        self.history.learn(day, prices.rows)
        rows, bcqs, earlier = prices.rows, pl.DataFrame(), pl.DataFrame(schema={**EARLIER, "weeks": pl.Categorical})
        if rows["administered"].any():
            rows, bcqs = self._for_administering(day, rows, span), day.bcqs(span)
            wanting = rows.filter("administered", ~pl.col("fixed"), pl.col("kind") != Kind.CUSTOMER.value)
            earlier = pl.concat([earlier, *(self._weeks_before(day, wanting, weeks) for weeks in WEEKS)])
        prices = Prices(rows, prices.figures)
        prices, weighed = final_prices(prices, self.history.rolling, earlier, bcqs, day.price_parameters)
        assumed = assumptions(prices.rows, prices.figures, weighed, day.exchanges(span), day.price_parameters)
        return PricedDay(prices, weighed, list(assumed))

    def _for_administering(self, day: PinnedDay, rows: pl.DataFrame, span: Span) -> pl.DataFrame:
        rows = day.with_estimates(day.with_series(day.with_series(rows, "snapshots", span), "meter", span), span)
        rates = {code: PRICE.scaled(rate) for code, rate in day.notices("fuel rates").items()}
        rate = pl.col("resource").cast(pl.String).replace_strict(rates, default=None, return_dtype=pl.Int64)
        return beside(rows, day.approved_prices(span), LINE).with_columns(fuel_rate=rate)

    def _weeks_before(self, day: PinnedDay, wanting: pl.DataFrame, weeks: int) -> pl.DataFrame:
        """The final price, flag, snapshot and schedule of each wanted line so many weeks earlier, where it had any."""
        wanted = wanting.select(pl.col("interval") - weeks * WEEK, "resource", "region")
        found, then = pl.DataFrame(schema=EARLIER), self.day(day.number - 7 * weeks)
        if then and not wanted.is_empty():
            intervals = sorted(wanted["interval"].unique())
            span = Span(intervals[0], intervals[-1])
            found = beside(wanted, self.final(then, intervals), LINE)
            if day.price_parameters.hourly_history:
                found = _or_hourly(found, then)
            found = then.with_series(found, "snapshots", span).filter(pl.col("flag").is_not_null()).select(*EARLIER)
        return found.with_columns(pl.col("interval") + weeks * WEEK, weeks=pl.lit(str(weeks), pl.Categorical))

    def final(self, day: PinnedDay, intervals: list[int]) -> pl.DataFrame:
        if unknown := [interval for interval in intervals if interval not in self._known]:
            span = Span(unknown[0], unknown[-1])
            rows = day.priced_lines(span).filter(pl.col("interval").is_in(unknown))
            rows = (
                self._earlier_prices(day, rows, span) if needs_pricing(day, rows) else flagged_prices(rows, day.edition)
            )
            rows = rows.select(*LINE, "price", "flag", "schedule")
            self._known |= {interval: rows.filter(interval=interval) for interval in unknown}
        return pl.concat([self._known[interval] for interval in intervals])

    def _earlier_prices(self, day: PinnedDay, lines: pl.DataFrame, span: Span) -> pl.DataFrame:
        priced = self.price(day, lines, span)
        if span.overlap(self._span) != span:
            self.assumed_earlier += priced.assumed
            if priced.short_history:
                when = spans_in_words(priced.short_history)
                self.assumed_earlier.append(
                    f"Mitigation is off in {when}, which this rests on, for want of earlier prices."
                )
        return priced.prices.rows


def needs_pricing(day: PinnedDay, lines: pl.DataFrame) -> bool:
    """Prices that all arrived with a flag need only their zones."""
    raw = pl.col("price").is_not_null() & pl.col("flag").is_null()
    return bool(lines.select(pl.any_horizontal(raw, *(each.covers() for each in day.interventions)).any()).item())


def _or_hourly(found: pl.DataFrame, day: PinnedDay) -> pl.DataFrame:
    """With no five-minute price, Luzon and Visayas take the ex-post price of the hour (Appendix E, part A)."""
    hour_end = pl.col("interval") - pl.col("interval") % PER_HOUR + PER_HOUR - 1
    hourly = beside(found.select(hour_end, "resource"), day.series("ex-post prices", day.span), LINE)
    takes = pl.col("price").is_null() & (pl.col("region") != Region.MINDANAO.value) & hourly["price"].is_not_null()
    taken: dict[str, Any] = {
        "price": hourly["price"],
        "schedule": hourly["schedule"],
        "flag": pl.lit(Flag.MODEL.value, FLAGS),
    }
    return found.with_columns(pl.when(takes).then(value).otherwise(name).alias(name) for name, value in taken.items())
