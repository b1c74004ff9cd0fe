"""Size limits on a load. A national month is 11 million rows, in a file of 700 MB."""

from collections import Counter

import polars as pl

from wesm.core.calendar import PER_DAY, STANDING, interval_label
from wesm.importing.reading.faults import Unreadable

FILE_BYTES = 4 * 10**9
UNZIPPED_BYTES = 16 * 10**9  # of one zip, with the zips inside it
FILES_IN_ZIP = 20_000
WORKBOOK_BYTES = 10**9  # unzipped
WORKBOOK_HELD_BYTES = 10**8  # of what is held in memory whole: an XLS, or an XLSX's shared texts and styles
BANK_FILE_BYTES = 10**8  # of an MT940 or a camt.053, which is held in memory whole
COMPRESSION = 200  # tables shrink 5 to 40 times
SMALL_BYTES = 10**7  # up to which any compression is harmless
LINES = 100_000_000
ROWS_A_DAY = 10_000_000  # a trading day's rows are held in memory together
RECORDS = 500_000  # and so are all the rows of a file that is not interval data
DAYS = 3660
COLUMNS = 10_000  # a month of intervals side by side
LINE_CHARACTERS = 2**20


def check_count(what: str, amount: int, limit: int, line: int | None = None) -> None:
    if amount > limit:
        raise Unreadable(f"there are more than {limit:,} {what}, which is the limit. Split the file", line)


def check_size(what: str, size: int, limit: int) -> None:
    if size > limit:
        raise Unreadable(f"{what} is {size / 10**6:,.0f} MB, and the limit is {limit / 10**6:,.0f} MB. Split the file")


def check_compression(size: int, zipped: int) -> None:
    if size > max(SMALL_BYTES, zipped * COMPRESSION):
        raise Unreadable(f"it unzips to {size / 10**6:,.0f} MB, over the limit of {COMPRESSION} times its zipped size")


class RowLimits:
    """Checks a table's row count and range of dates against the limits, as its blocks are read."""

    def __init__(self) -> None:
        self._records = 0
        self._rows_by_day = Counter[int | None]()
        self._ends: list[int] = []  # the first and the last interval

    def check(self, block: pl.DataFrame) -> None:
        if "interval" not in block:
            self._records += block.height
            check_count("records", self._records, RECORDS)
            return
        counts = block["interval"].value_counts()
        for interval, count in counts.iter_rows():
            self._rows_by_day[interval and interval // PER_DAY] += count
        check_count("rows for one trading day", max(self._rows_by_day.values(), default=0), ROWS_A_DAY)
        if seen := [*self._ends, *(each for each in counts["interval"] if each not in (None, STANDING))]:
            first, last = self._ends = [min(seen), max(seen)]
            if last // PER_DAY - first // PER_DAY >= DAYS:
                raise Unreadable(
                    f"the times run from {interval_label(first)} to {interval_label(last)}, "
                    f"and the limit is {DAYS:,} days. Check the years, or split the file"
                )
