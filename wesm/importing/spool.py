"""Rows that wait to be taken up a day at a time, so that memory never holds a whole file."""

import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import cast

import polars as pl

from wesm.core.calendar import PER_DAY, STANDING, Span

BYTES_HELD = 16 * 2**20
Place = tuple[int, int]  # a day's number, and a group within the day


class Spool:
    def __init__(self, folder: Path) -> None:
        self._folder, self._names = folder, map(str, count())
        self._held: dict[Place, list[pl.DataFrame]] = defaultdict(list)
        self._written: dict[Place, list[Path]] = defaultdict(list)
        self._bytes = 0.0

    def add(self, rows: pl.DataFrame, group: int) -> None:
        """Sort the rows into days by their `interval`. Rows of one group have columns of the same types."""
        if rows.is_empty():
            return
        days = rows["interval"].fill_null(STANDING) // PER_DAY
        if (first := days.min()) == days.max():
            self._held[cast(int, first), group].append(rows)
        else:
            for (number,), part in rows.group_by(days):
                self._held[number, group].append(part)
        self._bytes += rows.estimated_size()
        if self._bytes > BYTES_HELD:
            for place, parts in self._held.items():
                self._written[place].append(path := self._folder / next(self._names))
                pl.concat(parts, how="diagonal").write_ipc(path)
            self._held.clear()
            self._bytes = 0

    def days(self) -> Iterator[tuple[Span, dict[int, pl.DataFrame]]]:
        """Yield each day, in order, with each group's rows in the order they came."""
        groups = defaultdict(list)
        for number, group in sorted({*self._held, *self._written}):
            groups[number].append(group)
        for number, its_groups in groups.items():
            yield Span(number * PER_DAY, (number + 1) * PER_DAY - 1), {g: self._taken((number, g)) for g in its_groups}

    def _taken(self, place: Place) -> pl.DataFrame:
        parts = [pl.read_ipc(path.read_bytes()) for path in self._written.pop(place, ())]
        return pl.concat([*parts, *self._held.pop(place, ())], how="diagonal", rechunk=True)


@contextmanager
def spooling() -> Iterator[Spool]:
    with tempfile.TemporaryDirectory(prefix="wesm-load-") as scratch:
        yield Spool(Path(scratch))
