"""A workbook's sheets as tables."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import polars as pl

from wesm.marketdata.reading.conventions import Conventions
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

    rows = filled()
    while block := list(islice(rows, BLOCK_CELLS // width + 1)):
        frame = pl.DataFrame(block, {"file_line": pl.UInt32, "cells": pl.String}, orient="row")
        yield frame.with_columns(pl.col("cells").str.split("\0"))
