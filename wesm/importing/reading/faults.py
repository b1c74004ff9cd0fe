"""Collecting what is wrong with a load, so that it can all be reported at once."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import polars as pl

from wesm.changes.findings import Finding, Level, Refused, texts_of
from wesm.core.errors import pluralize

MAX_LISTED = 50  # in a message
MAX_KEPT = 1000  # for each file, for a page
MAX_HELD = 20 * MAX_KEPT  # for each file, to choose those from
MAX_QUOTE_LENGTH = 60
VARIABLE_PARTS = re.compile(r'".*"|\S*[\dA-Z]{2}\S*|\d')  # values, codes and times, by which causes of one kind differ


class Unreadable(Exception):
    """A fault after which the rest of the file cannot be read."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.line = line


@dataclass
class _Cause:
    text: str
    line: int  # the first, or 0 for none
    count: int = 0

    def __str__(self) -> str:
        return f"{self.text} ({self.count:,} times)" if self.count > 1 else self.text


class _FileFaults:
    def __init__(self) -> None:
        self.count = 0
        self._causes: dict[str, _Cause] = {}
        self._kinds = Counter[str]()

    def add(self, line: int, text: str, count: int) -> None:
        if text not in self._causes:
            if self._kinds[kind := _cause_pattern(text)] >= MAX_KEPT or len(self._causes) >= MAX_HELD:
                return
            self._kinds[kind] += 1
        cause = self._causes.setdefault(text, _Cause(text, line))
        cause.line, cause.count = min(cause.line, line), cause.count + count

    def __len__(self) -> int:
        return len(self._causes)

    def listing(self, limit: int) -> list[tuple[int, str]]:
        """Return the line and text of the first causes of each kind, and a count of the rest."""
        causes, seen, rank_in_kind = sorted(self._causes.values(), key=lambda cause: cause.line), Counter[str](), {}
        for cause in causes:
            seen[kind := _cause_pattern(cause.text)] += 1
            rank_in_kind[cause.text] = seen[kind]
        shown = set(sorted(rank_in_kind, key=rank_in_kind.__getitem__)[:limit])
        listed = [(cause.line, str(cause)) for cause in causes if cause.text in shown]
        if left := self.count - sum(self._causes[text].count for text in shown):
            all_held = self.count == sum(cause.count for cause in causes)
            others = f", with {pluralize(len(causes) - len(shown), 'other cause')}" if all_held else ""
            listed.append((0, f"... and {pluralize(left, 'more fault')}{others}"))
        return listed


def _cause_pattern(cause: str) -> str:
    return VARIABLE_PARTS.sub("", cause)


class Faults:
    """A load's faults. Each distinct cause in a file is listed once, at its first line and with a count."""

    def __init__(self, outcome: str = "Nothing was loaded") -> None:
        self._outcome = outcome
        self.count = 0
        self._files: dict[str, _FileFaults] = {}

    def add(self, file: str, line: int | None, cause: str) -> None:
        self._count_for_file(file, 1).add(line or 0, cause, 1)

    def add_rows(self, file: str, rows: pl.DataFrame, cause: Callable[[dict[str, Any]], str]) -> None:
        """Add a fault for each row, at its `file_line`. `cause` must depend on nothing of a row but `row[name]`."""
        if not rows.is_empty():
            faults = self._count_for_file(file, rows.height)
            for line, text, count in _distinct_causes(rows.sort("file_line", maintain_order=True), cause):
                faults.add(line, text, count)

    def _count_for_file(self, file: str, count: int) -> _FileFaults:
        faults = self._files.setdefault(file, _FileFaults())
        faults.count += count
        self.count += count
        return faults

    def refuse_if_any(self) -> None:
        if not self.count:
            return
        # Each file gets a fair part of the list, so that one very bad file does not hide the others.
        fits = sum(map(len, self._files.values())) <= MAX_LISTED
        limit = MAX_LISTED if fits else max(MAX_LISTED // len(self._files), 1)
        lines = texts_of(self._findings(MAX_LISTED, limit))
        if len(self._files) > MAX_LISTED:
            lines.append(f"... and faults in {pluralize(len(self._files) - MAX_LISTED, 'more file')}")
        heading = f"{self._outcome}, because of {pluralize(self.count, 'fault')}:"
        kept = self._findings(len(self._files), MAX_KEPT)
        raise Refused(kept, "\n  ".join([heading, *lines]), self.count)

    def _findings(self, files: int, each: int) -> list[Finding]:
        return [
            Finding(Level.FAULT, cause, file, line)
            for file, faults in list(self._files.items())[:files]
            for line, cause in faults.listing(each)
        ]


class _KeyRecordingRow(dict[str, Any]):
    """A row that notes which of its columns are read."""

    def __init__(self, row: dict[str, Any], read: set[str]) -> None:
        super().__init__(row)
        self._read = read

    def __getitem__(self, name: str) -> Any:
        self._read.add(name)
        return super().__getitem__(name)


def _distinct_causes(rows: pl.DataFrame, cause: Callable[[dict[str, Any]], str]) -> list[tuple[int, str, int]]:
    """Return the first line, message and count of the rows' first distinct causes.

    Millions of rows cannot each be given a message, so they are grouped by the columns that the messages read.
    """
    read: set[str] = set()
    while True:
        key = sorted(read)
        firsts = rows.head(1).with_columns(alike=rows.height)
        if key:
            firsts = rows.with_columns(alike=pl.len().over(key)).unique(key, keep="first", maintain_order=True)
        kept = firsts.head(MAX_KEPT).iter_rows(named=True)
        found = [(row["file_line"], cause(_KeyRecordingRow(row, read)), row["alike"]) for row in kept]
        if len(read) == len(key):
            return found


def quoted(text: str) -> str:
    """Return a user's text in quotes, shortened and made safe to print on one line."""
    short = text if len(text) <= MAX_QUOTE_LENGTH else f"{text[:MAX_QUOTE_LENGTH]}..."
    return f'"{printable(short)}"'


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
