"""A workbook's sheets as tables."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import polars as pl

from wesm.marketdata.reading.conventions import DATE_ORDER, Conventions
from wesm.marketdata.reading.faults import Unreadable, quoted
from wesm.marketdata.reading.rows import BLANKS, DEEPEST_HEADER, Body, Candidate
from wesm.marketdata.reading.sources import Source
from wesm.marketdata.reading.spreadsheets import Worksheet
from wesm.marketdata.reading.text import Notes, Table

BLOCK_CELLS = 2**19


def candidates(source: Source, sheet: Worksheet, name: str) -> Iterator[Candidate]:
    """The tables that there would be, with each of the first rows as the header."""
    rows = ((number, _trimmed(cells)) for number, cells in enumerate(sheet.top(), 1))
    top = list(islice(((number, cells) for number, cells in rows if cells), DEEPEST_HEADER + 1))
    conventions = Conventions(source.options.date_order, source.options.decimal)
    for place, (number, header) in enumerate(top[:DEEPEST_HEADER]):
        preamble, notes = [cells for _, cells in top[:place]], Notes()
        body = Body(source.name_of(name), header, preamble, partial(_rows, sheet, number, len(header), notes), notes)
        below = top[place + 1][1] if place + 1 < len(top) else []
        yield Candidate(Table(header, body.blocks, number, preamble, conventions, name, notes), below)


def _trimmed(cells: list[str]) -> list[str]:
    cells = [cell.strip(BLANKS) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _rows(sheet: Worksheet, after: int, width: int, notes: Notes) -> Iterator[pl.DataFrame]:
    def filled() -> Iterator[tuple[int, str]]:
        for number, cells in islice(enumerate(sheet.rows(), 1), after, None):
            if any(cells[width:]):
                notes.add("cells to the right of the header were ignored")
            if any(cells[:width]):
                yield number, "\0".join((cells + [""] * width)[:width])

    rows, dates = filled(), _DateCells()
    while block := list(islice(rows, BLOCK_CELLS // width + 1)):
        frame = pl.DataFrame(block, {"file_line": pl.UInt32, "cells": pl.String}, orient="row")
        frame = frame.with_columns(pl.col("cells").str.split("\0"))
        dates.add(frame)
        yield frame
    dates.refuse_if_swapped()


class _DateCells:
    """Opening dates of the other order, a spreadsheet swaps day and month where it can, and leaves the rest text."""

    def __init__(self) -> None:
        self._left_as_text: tuple[int, str] | None = None
        self._swappable = self._sound = False

    def add(self, rows: pl.DataFrame) -> None:
        cells = rows.explode("cells")
        text = cells["cells"]
        month, day = (text.str.extract(r"^\d{4}-(\d\d)-(\d\d)", group).cast(pl.Int32) for group in (1, 2))
        self._sound |= bool((day > 12).any())
        self._swappable |= bool((day != month).any())
        as_text = cells.filter(text.str.contains("|".join(DATE_ORDER.shown_by.values())) & text.str.contains(r"^\d"))
        self._left_as_text = self._left_as_text or next(as_text.iter_rows(), None)

    def refuse_if_swapped(self) -> None:
        if self._left_as_text and self._swappable and not self._sound:
            line, text = self._left_as_text
            raise Unreadable(
                f"{quoted(text)} is text among date cells, as when a spreadsheet has swapped days and months. "
                "Check the dates, and make them all date cells or all text",
                line,
            )
