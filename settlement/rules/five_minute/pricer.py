"""A day's final prices, with the history that they depend on.

History follows from pinned inputs alone. So days can be settled in any order or at once, and a correction reaches every
later price that depends on it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from settlement.rules.common import FLAGS, LINE_KEY, replace_where
from settlement.rules.day_data import DayData, TradingDay
from settlement.rules.prices.administered_generators import HISTORY_WEEKS
from settlement.rules.prices.assumptions import missing_input_warnings
from settlement.rules.prices.final import Prices, final_prices, flagged_prices
from settlement.rules.prices.rolling_average import DaySupply, PriceHistory, supply_of
from wesm.core.calendar import PER_HOUR, PER_WEEK, Span, intervals_in_words, merged_spans, spans_in_words
from wesm.core.frames import left_join
from wesm.core.terms import Flag, Kind, Region
from wesm.core.units import PRICE

EARLIER_WEEK_SCHEMA: dict[str, Any] = {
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
    warnings: list[str]  # a warning for each missing input

    @property
    def short_history(self) -> list[Span]:
        """The spans whose raw prices had too little price history for the secondary cap to apply."""
        worked_out = set(self.prices.rows["interval"].filter(~self.prices.rows["fixed"]).unique())
        short = worked_out.intersection(self.prices.figures.filter(~pl.col("enough_history"))["interval"])
        return merged_spans(Span(interval, interval) for interval in short)


class Pricer:
    def __init__(self, data: DayData) -> None:
        self._data, self.day, self.edition = data, data.days.get, data.own_day.edition
        self._supply_by_day = dict(data.rolling_history)
        self._history = PriceHistory(self._supply_by_day.get)
        self._final_by_interval: dict[int, pl.DataFrame] = {}  # by earlier interval
        self.supply_sums: DaySupply | None = None  # the day being settled, if it is a whole one
        self.earlier_warnings: list[str] = []  # in the prices that a claim or an administered price depends on

    def price_own_day(self, lines: pl.DataFrame) -> PricedDay:
        day, span = self._data.own_day, self._data.span
        prices = day.substituted_prices(lines, span)
        if span == day.span:
            supply = supply_of(prices.rows, day.price_parameters.mitigation_cap)
            self.supply_sums = self._supply_by_day[day.number] = day.day_supply(supply)
        priced = self._price_span(day, prices, span)
        return replace(priced, warnings=[*priced.warnings, *self._history_gap_warnings(priced.prices.figures)])

    def _history_gap_warnings(self, figures: pl.DataFrame) -> Iterator[str]:
        """Yield a warning if the day's rolling averages leave out generators that have no price."""
        if intervals := set(figures.filter("enough_history")["interval"]):
            own = self._data.own_day
            first = min(intervals) - own.price_parameters.mitigation_window
            days = filter(None, map(self._history.day, (*self._history.window_of(own.number), own.number)))
            if partly := [at for day in days for at in day.partly_priced_intervals if first <= at < max(intervals)]:
                when = intervals_in_words(partly)
                yield f"{when}: some generators have no price, so the rolling average does without them."

    def _price_span(self, day: TradingDay, prices: Prices, span: Span) -> PricedDay:
        rows, bcqs, parameters = prices.rows, pl.DataFrame(), day.price_parameters
        earlier = pl.DataFrame(schema={**EARLIER_WEEK_SCHEMA, "weeks": pl.Categorical})
        if rows["administered"].any():
            rows, bcqs = self._with_administered_inputs(day, rows, span), day.bcqs(span)
            lines = rows.filter("administered", ~pl.col("fixed"), pl.col("kind") != Kind.CUSTOMER.value)
            earlier = pl.concat([earlier, *(self._lines_weeks_before(day, lines, weeks) for weeks in HISTORY_WEEKS)])
        prices, weighted = final_prices(Prices(rows, prices.figures), self._history, earlier, bcqs, parameters)
        warnings = missing_input_warnings(prices.rows, prices.figures, weighted, day.exchanges(span), parameters)
        return PricedDay(prices, weighted, list(warnings))

    def _with_administered_inputs(self, day: TradingDay, rows: pl.DataFrame, span: Span) -> pl.DataFrame:
        rows = day.with_estimates(day.with_series(day.with_series(rows, "snapshots", span), "meter", span), span)
        rates = {code: PRICE.scaled(rate) for code, rate in day.notices("fuel rates").items()}
        rate = pl.col("resource").cast(pl.String).replace_strict(rates, default=None, return_dtype=pl.Int64)
        return left_join(rows, day.approved_prices(span), LINE_KEY).with_columns(fuel_rate=rate)

    def _lines_weeks_before(self, day: TradingDay, lines: pl.DataFrame, weeks: int) -> pl.DataFrame:
        """Return the final price, flag, snapshot and schedule of each wanted line `weeks` earlier, where it had any."""
        wanted = lines.select(pl.col("interval") - weeks * PER_WEEK, "resource", "region")
        found, earlier_day = pl.DataFrame(schema=EARLIER_WEEK_SCHEMA), self.day(day.number - 7 * weeks)
        if earlier_day and not wanted.is_empty():
            intervals = sorted(wanted["interval"].unique())
            span = Span(intervals[0], intervals[-1])
            found = left_join(wanted, self.final_prices_at(earlier_day, intervals), LINE_KEY)
            if day.price_parameters.hourly_history:
                found = _fill_from_hourly_prices(found, earlier_day)
            found = earlier_day.with_series(found, "snapshots", span).drop_nulls("flag").select(*EARLIER_WEEK_SCHEMA)
        return found.with_columns(pl.col("interval") + weeks * PER_WEEK, weeks=pl.lit(str(weeks), pl.Categorical))

    def final_prices_at(self, day: TradingDay, intervals: list[int]) -> pl.DataFrame:
        if unknown := [interval for interval in intervals if interval not in self._final_by_interval]:
            span = Span(unknown[0], unknown[-1])
            rows = day.priced_lines(span).filter(pl.col("interval").is_in(unknown))
            if needs_pricing(day, rows):
                rows = self._price_earlier_day(day, rows, span)
            else:
                rows = flagged_prices(rows, day.edition)
            rows = rows.select(*LINE_KEY, "price", "flag", "schedule")
            self._final_by_interval |= {interval: rows.filter(interval=interval) for interval in unknown}
        return pl.concat([self._final_by_interval[interval] for interval in intervals])

    def _price_earlier_day(self, day: TradingDay, lines: pl.DataFrame, span: Span) -> pl.DataFrame:
        priced = self._price_span(day, day.substituted_prices(lines, span), span)
        if span.overlap(self._data.span) != span:
            self.earlier_warnings += priced.warnings
            if priced.short_history:
                when = spans_in_words(priced.short_history)
                warning = f"Mitigation is off in {when}, which this rests on, because earlier prices are missing."
                self.earlier_warnings.append(warning)
        return priced.prices.rows


def needs_pricing(day: TradingDay, lines: pl.DataFrame) -> bool:
    """Return whether any line has a raw price or is under an intervention.

    Otherwise all the prices arrived with a flag, and only zonal averaging applies.
    """
    raw = pl.col("price").is_not_null() & pl.col("flag").is_null()
    return bool(lines.select(pl.any_horizontal(raw, *(each.covers() for each in day.interventions)).any()).item())


def _fill_from_hourly_prices(found: pl.DataFrame, day: TradingDay) -> pl.DataFrame:
    """Fill missing five-minute prices in Luzon and Visayas with the hour's ex-post price (Appendix E, part A)."""
    hour_end = pl.col("interval") - pl.col("interval") % PER_HOUR + PER_HOUR - 1
    hourly = left_join(found.select(hour_end, "resource"), day.series("ex-post prices", day.span), LINE_KEY)
    missing = pl.col("price").is_null() & (pl.col("region") != Region.MINDANAO.value) & hourly["price"].is_not_null()
    flag = pl.lit(Flag.MODEL.value, FLAGS)
    return found.with_columns(replace_where(missing, price=hourly["price"], schedule=hourly["schedule"], flag=flag))
