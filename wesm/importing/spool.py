"""Sorting a load's rows into days on disk, so that memory holds only the current day, and the next if it is small."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import cast

import polars as pl

from wesm.core.calendar import PER_DAY, STANDING, Span
from wesm.core.frame_store import FrameStore
from wesm.core.prefetch import prefetch

MAX_BUFFERED_BYTES = 16 * 2**20  # before they are written to disk, so that small files cost no writing
MAX_ROWS_AHEAD = 1_000_000  # a larger day is not worth holding beside the one before


class Spool:
    """Rows by day, and within a day by group. Rows of one group have columns of the same types."""

    def __init__(self, frame_store: FrameStore, groups: int) -> None:
        self._frame_store, self._groups = frame_store, groups
        self._buffered: dict[int, list[pl.DataFrame]] = defaultdict(list)
        self._bytes, self._rows_by_day = 0.0, Counter[object]()

    def add(self, rows: pl.DataFrame, group: int) -> None:
        if rows.is_empty():
            return
        intervals = rows["interval"]
        days = (intervals.fill_null(STANDING) if intervals.has_nulls() else intervals) // PER_DAY
        one_day = (first := days.min()) == days.max()
        for (number,), part in [((first,), rows)] if one_day else rows.group_by(days):
            self._buffered[cast(int, number) * self._groups + group].append(part)
            self._rows_by_day[number] += part.height
        self._bytes += rows.estimated_size()
        if self._bytes > MAX_BUFFERED_BYTES:
            self._frame_store.put({slot: pl.concat(parts, how="diagonal") for slot, parts in self._buffered.items()})
            self._buffered.clear()
            self._bytes = 0

    def days(self) -> Iterator[tuple[Span, dict[int, pl.DataFrame]]]:
        """Yield each day, in order, with each group's rows in the order they came."""
        return self._days() if max(self._rows_by_day.values(), default=0) > MAX_ROWS_AHEAD else prefetch(self._days())

    def _days(self) -> Iterator[tuple[Span, dict[int, pl.DataFrame]]]:
        slots = sorted({*self._buffered, *self._frame_store.numbers()})
        for number, day_slots in groupby(slots, lambda slot: slot // self._groups):
            day = Span.of_day_number(number)
            yield day, {slot % self._groups: self._pop_rows(slot) for slot in day_slots}

    def _pop_rows(self, slot: int) -> pl.DataFrame:
        return pl.concat([*self._frame_store.frames(slot), *self._buffered.pop(slot, ())], how="diagonal", rechunk=True)
