"""Parsing column headings that name intervals: numbers, times of day, or dates with times."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import polars as pl

from wesm.core.calendar import INTERVAL_MINUTES, PER_DAY
from wesm.importing.kinds.interval_split import StepOfDay
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Cell, normalised
from wesm.importing.reading.faults import Faults, Refused, Unreadable, quoted
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.text import Table, table_from_rows

NUMBERED = re.compile(r"(?:interval|hour|he|h)?_?([0-9]{1,3})")
HAS_TIME = re.compile(r"^\d|\d:\d\d")
HAS_DATE = re.compile(r"\w[-/. ]\w+[-/., ]+\d\d|\d{8}")
LENGTHS = (1, 3, 6, 12)
MIN_COLUMNS = 4  # evenly spaced, since fewer may well be a choice of five-minute intervals


@dataclass(frozen=True)
class Headings:
    ends: dict[int, int]  # by position: the last five-minute interval that the column covers
    length: int
    notes: list[str]


def interval_positions(table: Table) -> list[int]:
    headings = enumerate(table.header)
    return [at for at, text in headings if NUMBERED.fullmatch(normalised(text)) or HAS_TIME.search(text)]


def headings_have_dates(table: Table) -> bool:
    return all(HAS_DATE.search(table.header[at]) for at in interval_positions(table))


def read_headings(table: Table) -> Headings:
    """Parse the headings into the interval that each column ends with, and the columns' length.

    Unless the headings have dates, intervals count from the start of the row's day.
    """
    positions = interval_positions(table)
    texts, notes = [table.header[at] for at in positions], []
    try:
        dated = headings_have_dates(table)
        ends = _parse_headings(cells.INTERVAL_END, texts, table) if dated else _ends_within_day(texts, table)
        ((commonest, _),) = Counter(ends).most_common(1)
        if len(twice := [text for text, end in zip(texts, ends, strict=True) if end == commonest]) > 1:
            raise ValueError(f"the headings {quoted(twice[0])} and {quoted(twice[1])} name one interval")
        length = _column_length(sorted(ends))
        if length > 1:
            notes.append(f"each column was taken to cover {length * INTERVAL_MINUTES} minutes")
        if min(ends) % PER_DAY == PER_DAY - 1 and (max(ends) + length) % PER_DAY == PER_DAY - 1:
            ends = [end + length for end in ends]
            notes.append("the headings begin at 00:00 and stop short of 24:00, so they were read as interval starts")
        elif min(ends) < 0:
            raise ValueError("the headings begin at 00:00. Name each interval by its end, and a day's last as 24:00")
    except ValueError as error:
        raise Unreadable(str(error), table.header_line) from error
    return Headings(dict(zip(positions, ends, strict=True)), length, notes)


def _ends_within_day(texts: list[str], table: Table) -> list[int]:
    numbers = [int(found[1]) for text in texts if (found := NUMBERED.fullmatch(normalised(text)))]
    if len(numbers) == len(texts):
        length, rest = divmod(PER_DAY, len(numbers))
        if rest or length not in LENGTHS or sorted(numbers) != list(range(1, len(numbers) + 1)):
            raise ValueError("numbered columns must run from 1 to 288, 96, 48 or 24. Head part of a day with times")
        return [number * length - 1 for number in numbers]
    steps = _parse_headings(StepOfDay(), texts, table)
    if steps[-1] == 0 and steps == [*sorted(steps[:-1]), 0]:
        steps[-1] = PER_DAY
    return [step - 1 for step in steps]


def _parse_headings(cell: Cell, texts: list[str], table: Table) -> list[int]:
    """Parse the headings through a layout, so that they may be spelt in every way that a column's values may."""
    faults = Faults()
    column = table_from_rows(["heading"], [(0, text) for text in texts])
    column = replace(column, conventions=table.conventions, notes=table.notes)
    values = pl.concat(Layout((Column("heading", cell),)).rows("", column, faults, []))
    try:
        faults.refuse_if_any()
    except Refused as refusal:
        raise ValueError(f"the {refusal.faults[0].text}") from None
    return values["heading"].to_list()


def _column_length(ends: list[int]) -> int:
    """Return the number of five-minute intervals that a column covers, or raise if the headings do not show it."""
    gaps = [later - earlier for earlier, later in pairwise(ends)]
    length = min(gaps, default=0)
    if length == 1:
        return 1
    if length in LENGTHS and gaps.count(length) >= MIN_COLUMNS - 1 and not any((end + 1) % length for end in ends):
        return length
    raise ValueError("the headings do not show whether a column covers 5, 15, 30 or 60 minutes. Give the whole day's")
