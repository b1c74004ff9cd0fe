"""Ranges of trading days, which may have no start or no end."""

from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from wesm.core.calendar import STANDING, Span

ONE_DAY = timedelta(days=1)


class Days(NamedTuple):
    first: date
    last: date

    @classmethod
    def of(cls, span: Span) -> "Days":
        return EVERY_DAY if span.first == STANDING else cls(span.first_day, span.last_day)

    def __str__(self) -> str:
        if self.first == self.last:
            return f"on {self.first}"
        start = "the start" if self.first == date.min else self.first
        return f"from {start} " + ("on" if self.last == date.max else f"to {self.last}")

    def includes(self, day: date) -> bool:
        return self.first <= day <= self.last

    def overlaps(self, other: "Days") -> bool:
        return self.first <= other.last and other.first <= self.last

    def without(self, others: Iterable["Days"]) -> list["Days"]:
        """Return the parts of this range that none of the others has, in order."""
        parts, first = [], self.first
        for other in sorted(filter(self.overlaps, others)):
            if first < other.first:
                parts.append(Days(first, other.first - ONE_DAY))
            if other.last >= self.last:
                return parts
            first = max(first, other.last + ONE_DAY)
        return [*parts, Days(first, self.last)]


EVERY_DAY = Days(date.min, date.max)


def covering(ranges: Iterable[Days | None]) -> Days | None:
    """Return the shortest range that holds them all."""
    found = [each for each in ranges if each]
    return Days(min(each.first for each in found), max(each.last for each in found)) if found else None
