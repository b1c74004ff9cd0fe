"""Checking a table's row count and range of dates against the limits, as it is read."""

from collections import Counter

import polars as pl

from wesm.core.calendar import PER_DAY, STANDING, label
from wesm.importing.reading import limits
from wesm.importing.reading.faults import Unreadable


class Extent:
    def __init__(self) -> None:
        self._records = 0
        self._rows_by_day = Counter[int | None]()
        self._ends: list[int] = []  # the first and the last interval

    def add(self, block: pl.DataFrame) -> None:
        if "interval" not in block:
            self._records += block.height
            limits.check("records", self._records, limits.RECORDS)
            return
        counts = block["interval"].value_counts()
        for interval, count in counts.iter_rows():
            self._rows_by_day[interval and interval // PER_DAY] += count
        limits.check("rows for one trading day", max(self._rows_by_day.values(), default=0), limits.ROWS_A_DAY)
        if seen := [*self._ends, *(each for each in counts["interval"] if each not in (None, STANDING))]:
            first, last = self._ends = [min(seen), max(seen)]
            if last // PER_DAY - first // PER_DAY >= limits.DAYS:
                raise Unreadable(
                    f"the times run from {label(first)} to {label(last)}, and the limit is {limits.DAYS:,} days. "
                    "Check the years, or split the file"
                )
