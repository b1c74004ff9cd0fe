"""Collecting what is wrong with a load, so that it can all be reported at once."""

from bisect import insort
from collections.abc import Callable
from typing import Any

import polars as pl

from wesm.core.errors import WesmError, counted, listing

MOST_LISTED = 50  # in a message
MOST_KEPT = 1000  # for each file, for a page
LONGEST_QUOTE = 60


class Unreadable(Exception):
    """A fault after which the rest of the file cannot be read."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


class Refused(WesmError):
    def __init__(self, message: str, faults: list[tuple[str, int, str]], count: int) -> None:
        super().__init__(message)
        self.faults, self.count = faults, count  # as file, line (0 for none) and cause; the count may be higher


class Faults:
    def __init__(self, outcome: str = "Nothing was loaded") -> None:
        self._outcome = outcome
        self.count = 0
        self._kept: dict[str, list[tuple[int, str]]] = {}

    def add(self, file: str, line: int | None, cause: str) -> None:
        self.count += 1
        kept = self._kept.setdefault(file, [])
        insort(kept, (line or 0, cause), key=lambda fault: fault[0])
        del kept[MOST_KEPT:]

    def add_rows(self, file: str, rows: pl.DataFrame, cause: Callable[[dict[str, Any]], str]) -> None:
        """Add a fault for each row, at its `file_line`. Only those that can be listed are put into words."""
        listed = rows.sort("file_line").head(MOST_KEPT)
        for row in listed.iter_rows(named=True):
            self.add(file, row["file_line"], cause(row))
        self.count += rows.height - listed.height

    def refuse_if_any(self) -> None:
        if not self.count:
            return
        # Each file gets a fair part of the list, so that one very bad file does not hide the others.
        each = max(MOST_LISTED // len(self._kept), 1)
        most = MOST_LISTED if self.count <= MOST_LISTED else each
        lines = [
            f"{file}, line {line}: {cause}" if line else f"{file}: {cause}"
            for file, kept in self._kept.items()
            for line, cause in kept[:most]
        ]
        heading = f"{self._outcome}, because of {counted(self.count, 'fault')}:"
        kept_faults = [(file, *fault) for file, kept in self._kept.items() for fault in kept]
        raise Refused(listing(heading, lines, self.count, MOST_LISTED), kept_faults, self.count)


def quoted(text: str) -> str:
    """Return a user's text in quotes, shortened and made safe to print on one line."""
    short = text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}..."
    return f'"{printable(short)}"'


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
