"""Intervals, trading days and billing periods, in Philippine time.

An interval is a whole number: the count of five-minute steps from 1970-01-01 00:00 to its start. People name it
by its end, so 00:05 is a trading day's first and 00:00 of the next date is its last.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone
from typing import Self

import polars as pl

from wesm.core.errors import WesmError, comma_list

PHILIPPINE_TIME = timezone(timedelta(hours=8))
EPOCH = datetime(1970, 1, 1)
INTERVAL_MINUTES = 5
INTERVAL = timedelta(minutes=INTERVAL_MINUTES)
PER_HOUR = 12
PER_DAY = 288
PER_WEEK = 7 * PER_DAY
YEARS = range(2000, 2200)
LAST_BILLING_DAY = 25


def interval_ending(end: datetime) -> int:
    if end.tzinfo:
        end = end.astimezone(PHILIPPINE_TIME).replace(tzinfo=None)
    if end.year not in YEARS:
        raise ValueError(f"is outside the years {YEARS[0]} to {YEARS[-1]}")
    steps, rest = divmod(end - EPOCH, INTERVAL)
    if rest:
        raise ValueError("is not the end of a five-minute interval")
    return steps - 1


def interval_at(when: datetime) -> int:
    """Return the interval that contains the moment."""
    return (when.astimezone(PHILIPPINE_TIME).replace(tzinfo=None) - EPOCH) // INTERVAL


def end_of(interval: int) -> datetime:
    return EPOCH + (interval + 1) * INTERVAL


def ends_of(intervals: pl.Expr) -> pl.Expr:
    """Return the end time of each interval in a column, as `end_of` does for one."""
    return ((intervals.cast(pl.Int64) + 1) * (INTERVAL_MINUTES * 60_000)).cast(pl.Datetime("ms"))


def aware_end_of(interval: int) -> datetime:
    """Return the interval's end as a datetime with its time zone."""
    return end_of(interval).replace(tzinfo=PHILIPPINE_TIME)


def interval_label(interval: int) -> str:
    return f"{end_of(interval):%Y-%m-%d %H:%M}"


def interval_labels(intervals: pl.Series) -> pl.Series:
    """Return the label of each interval in a column, as `interval_label` does for one."""
    names = {interval: interval_label(interval) for interval in intervals.unique()}
    return intervals.replace_strict(names, return_dtype=pl.String).cast(pl.String).alias("interval_end")


def trading_day(interval: int) -> date:
    return EPOCH.date() + timedelta(days=interval // PER_DAY)


def local_day(when: datetime) -> date:
    return when.astimezone(PHILIPPINE_TIME).date()


def period_of(day: date) -> str:
    """Return the name of the day's billing period.

    A period runs from the 26th to the 25th, and is named by the month that it ends in.
    """
    within = day if day.day <= LAST_BILLING_DAY else day + timedelta(days=10)
    return f"{within:%Y-%m}"


@dataclass(frozen=True, order=True)
class Span:
    """A stretch of intervals, with both ends included."""

    first: int
    last: int

    @classmethod
    def of_days(cls, first: date, last: date | None = None) -> Self:
        start, end = ((day - EPOCH.date()).days * PER_DAY for day in (first, last or first))
        return cls(start, end + PER_DAY - 1)

    @classmethod
    def of_day_number(cls, number: int) -> Self:
        return cls(number * PER_DAY, (number + 1) * PER_DAY - 1)

    @classmethod
    def day_containing(cls, interval: int) -> Self:
        """Return the whole of the interval's trading day."""
        return cls.of_day_number(interval // PER_DAY)

    @classmethod
    def of_period(cls, name: str) -> Self:
        if not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", name) or int(name[:4]) not in YEARS:
            raise WesmError(f'"{name}" is not a billing period. Write it as 2026-06.')
        last = date(int(name[:4]), int(name[5:]), LAST_BILLING_DAY)
        month_before = last - timedelta(days=LAST_BILLING_DAY)
        return cls.of_days(month_before.replace(day=LAST_BILLING_DAY + 1), last)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Parse a billing period, a trading day, an interval, or `FIRST..LAST` of them."""
        start, dots, end = text.partition("..")
        try:
            span = cls(cls._parse_one(start).first, cls._parse_one(end if dots else start).last)
        except ValueError as error:
            raise WesmError(
                f'"{text}" is not a span: {error}. Write a billing period (2026-06), a trading day (2026-06-25), '
                "an interval (2026-06-25T00:05), or FIRST..LAST."
            ) from error
        if span.last < span.first:
            raise WesmError(f'The span "{text}" ends before it starts.')
        return span

    @classmethod
    def _parse_one(cls, text: str) -> Self:
        if re.fullmatch(r"\d{4}-\d\d", text):
            return cls.of_period(text)
        if not re.fullmatch(r"\d{4}-\d\d-\d\d([T ].+)?", text):
            raise ValueError("it is in no known form")
        try:
            if len(text) == len("2026-06-25"):
                midnight = datetime.combine(date.fromisoformat(text), time())
                return cls.day_containing(interval_ending(midnight + INTERVAL))
            interval = interval_ending(datetime.fromisoformat(text))
        except (ValueError, OverflowError) as error:
            raise ValueError(f"it {error}" if str(error).startswith("is ") else "there is no such time") from error
        return cls(interval, interval)

    @property
    def first_day(self) -> date:
        return trading_day(self.first)

    @property
    def last_day(self) -> date:
        return trading_day(self.last)

    def by_day(self) -> list["Span"]:
        """Split the span into its part on each trading day."""
        starts = range(self.first - self.first % PER_DAY, self.last + 1, PER_DAY)
        return [Span(max(start, self.first), min(start + PER_DAY - 1, self.last)) for start in starts]

    def overlap(self, other: "Span") -> "Span | None":
        first, last = max(self.first, other.first), min(self.last, other.last)
        return Span(first, last) if first <= last else None

    def as_filter(self) -> pl.Expr:
        """Return a filter for the rows of a frame whose `interval` is within the span."""
        return pl.col("interval").is_between(self.first, self.last)

    def __iter__(self) -> Iterator[int]:
        return iter(range(self.first, self.last + 1))

    def __len__(self) -> int:
        return self.last - self.first + 1

    def __str__(self) -> str:
        """Return the shortest text that `parse` reads as this span."""
        if self == Span.of_period(period := period_of(self.last_day)):
            return period
        if self == Span.of_days(self.first_day, self.last_day):
            ends = [str(self.first_day), str(self.last_day)]
        else:
            ends = [interval_label(interval).replace(" ", "T") for interval in (self.first, self.last)]
        return "..".join(dict.fromkeys(ends))

    def in_words(self) -> str:
        first = interval_label(self.first)
        return first if len(self) == 1 else f"{first} to {interval_label(self.last)}"


def merged_spans(spans: Iterable[Span]) -> list[Span]:
    """Merge overlapping and adjacent spans, and return them in order."""
    result: list[Span] = []
    for span in sorted(spans):
        if result and span.first <= result[-1].last + 1:
            result[-1] = Span(result[-1].first, max(result[-1].last, span.last))
        else:
            result.append(span)
    return result


def subtract_spans(whole: Span, parts: Iterable[Span]) -> list[Span]:
    """Return what is left of a span once the parts are taken out."""
    remaining, start = [], whole.first
    for part in [*merged_spans(parts), Span(whole.last + 1, whole.last + 1)]:
        if start < part.first and start <= whole.last:
            remaining.append(Span(start, min(part.first - 1, whole.last)))
        start = max(start, part.last + 1)
    return remaining


def spans_in_words(spans: Iterable[Span], limit: int = 3) -> str:
    return comma_list([span.in_words() for span in merged_spans(spans)], limit)


def intervals_in_words(intervals: Iterable[int], limit: int = 3) -> str:
    return spans_in_words((Span(interval, interval) for interval in intervals), limit)


# A standing offer, forecast or requirement applies to every interval that has none. It is stored under this interval.
STANDING = 0
STANDING_SPAN = Span(STANDING, STANDING)
ALL_TIME = Span.of_days(date(YEARS[0], 1, 1), date(YEARS[-1], 12, 31))
