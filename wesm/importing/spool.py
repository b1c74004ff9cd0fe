"""Rows that wait to be taken up a day at a time, so that memory never holds a whole file."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import cast

import polars as pl

from wesm.core.ahead import ahead
from wesm.core.calendar import PER_DAY, STANDING, Span
from wesm.core.shelf import Shelf

BYTES_HELD = 16 * 2**20  # before they go on the shelf, so that small files cost no writing
MOST_ROWS_AHEAD = 1_000_000  # a larger day is not worth holding beside the one before


class Spool:
    """Rows by day, and within a day by one of so many `groups`. Rows of one group have columns of the same types."""

    def __init__(self, shelf: Shelf, groups: int) -> None:
        self._shelf, self._groups = shelf, groups
        self._held: dict[int, list[pl.DataFrame]] = defaultdict(list)
        self._bytes, self._rows_by_day = 0.0, Counter[object]()

    def add(self, rows: pl.DataFrame, group: int) -> None:
        if rows.is_empty():
            return
        intervals = rows["interval"]
        days = (intervals.fill_null(STANDING) if intervals.has_nulls() else intervals) // PER_DAY
        one_day = (first := days.min()) == days.max()
        for (number,), part in [((first,), rows)] if one_day else rows.group_by(days):
            self._held[cast(int, number) * self._groups + group].append(part)
            self._rows_by_day[number] += part.height
        self._bytes += rows.estimated_size()
        if self._bytes > BYTES_HELD:
            self._shelf.put({place: pl.concat(parts, how="diagonal") for place, parts in self._held.items()})
            self._held.clear()
            self._bytes = 0

    def days(self) -> Iterator[tuple[Span, dict[int, pl.DataFrame]]]:
        """Yield each day, in order, with each group's rows in the order they came."""
        return self._days() if max(self._rows_by_day.values(), default=0) > MOST_ROWS_AHEAD else ahead(self._days())

    def _days(self) -> Iterator[tuple[Span, dict[int, pl.DataFrame]]]:
        places = sorted({*self._held, *self._shelf.numbers()})
        for number, own in groupby(places, lambda place: place // self._groups):
            day = Span.of_day_number(number)
            yield day, {place % self._groups: self._taken(place) for place in own}

    def _taken(self, place: int) -> pl.DataFrame:
        return pl.concat([*self._shelf.frames(place), *self._held.pop(place, ())], how="diagonal", rechunk=True)
