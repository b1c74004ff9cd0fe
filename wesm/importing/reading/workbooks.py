"""XLSX and XLS workbooks: their sheets as tables, with cells as text that reads back as the same values."""

import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import partial
from itertools import islice
from typing import IO, Any

import polars as pl

from wesm.core.numbers import GROUP_OR_FRACTION
from wesm.importing.reading import limits
from wesm.importing.reading.conventions import DATE_ORDER, Conventions
from wesm.importing.reading.dates import EPOCH_OF_1904
from wesm.importing.reading.faults import Unreadable, quoted
from wesm.importing.reading.rows import BLANKS, MAX_HEADER_ROW, Body, Candidate
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import Notes, Table
from wesm.importing.reading.workbook_xml import SheetFacts, facts_of, refuse_if_never_calculated

XLSX_MARK, XLS_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
UNCALCULATED = "#UNCALCULATED!"
LAST_ROW = 2**20
Rows = Iterator[list[str]]  # from row 1 on


@dataclass(frozen=True)
class Worksheet:
    name: str
    hidden: bool
    top: Callable[[], Rows]  # quick to start, but blind to merged cells and to formulas with no saved value
    rows: Callable[[], Rows]
    from_1904: bool


def worksheets(source: Source) -> list[Worksheet] | None:
    """Return the workbook's sheets, or None if the file's content is not a workbook, whatever its name."""
    with _guarded(), source.open() as file:
        mark = file.read(4)
        file.seek(0)
        if mark == XLSX_MARK:
            return _xlsx_sheets(file)
        return _xls_sheets(file) if mark == XLS_MARK else None


@contextmanager
def _guarded() -> Iterator[None]:
    try:
        yield
    except Unreadable:
        raise
    except OSError as error:
        raise Unreadable(f"the file cannot be read: {error.strerror or error}") from error
    except Exception as error:  # the libraries fail on a damaged file in any number of ways
        raise Unreadable(
            "this is not a workbook that can be read: it is damaged, has a password, or is of another kind. "
            "Save it as XLSX or CSV"
        ) from error


def _held(file: IO[bytes]) -> bytes:
    limits.check_size("the workbook", file.seek(0, io.SEEK_END), limits.WORKBOOK_HELD_BYTES)
    file.seek(0)
    return file.read()


def _xlsx_sheets(file: IO[bytes]) -> list[Worksheet]:
    from openpyxl.reader.excel import ExcelReader  # here, as it is slow to import and most commands have no use for it

    zipped = io.BytesIO(_held(file))
    parts = zipfile.ZipFile(zipped).infolist()
    size = sum(part.file_size for part in parts)
    limits.check_size("the unzipped workbook", size, limits.WORKBOOK_BYTES)
    limits.check_compression(size, sum(part.compress_size for part in parts))
    held = sum(part.file_size for part in parts if not re.search(r"worksheets/[^/]+$|calcChain", part.filename))
    limits.check_size("the workbook's text", held, limits.WORKBOOK_HELD_BYTES)
    with warnings.catch_warnings(action="ignore"):  # of features that it would drop on saving
        reader = ExcelReader(zipped, read_only=True, data_only=True, keep_links=False)
        reader.read()
    sheets = {sheet: facts_of(sheet._get_source) for sheet in reader.wb.worksheets}
    refuse_if_never_calculated(reader.archive, reader.parser.workbook_part_name, sheets.values())
    return [
        Worksheet(
            sheet.title,
            sheet.sheet_state != "visible",
            partial(_xlsx_top, sheet),
            partial(_xlsx_rows, sheet, facts),
            reader.wb.epoch == EPOCH_OF_1904,
        )
        for sheet, facts in sheets.items()
    ]


def _xlsx_top(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the rows short
    with _guarded():
        rows = sheet.iter_rows()
        for number in range(LAST_ROW + 1):
            with warnings.catch_warnings(action="ignore"):
                row = next(rows, None)
            if row is None:
                return
            limits.check("rows in the sheet", number + 1, LAST_ROW)
            yield ["" if cell.value is None else _text(cell.value, cell.number_format) for cell in row]


def _xlsx_rows(sheet: Any, facts: SheetFacts) -> Rows:
    from openpyxl.utils import range_boundaries

    with _guarded():
        ranges = [range_boundaries(each) for each in facts.merged]
    rows = _filled_down(_xlsx_top(sheet), [(top, bottom, left - 1) for left, top, _, bottom in ranges if left and top])
    for number, cells in enumerate(rows, 1):
        for at in facts.unsaved.get(number, ()):
            _put(cells, at, UNCALCULATED)
        yield cells


def _xls_sheets(file: IO[bytes]) -> list[Worksheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=_held(file), formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            value = timedelta(value) if value <= 1 else xlrd.xldate_as_datetime(value, book.datemode)
        form = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _text(value, (form and form.format_str) or "")

    def rows(sheet: Any) -> Rows:
        merged = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        with _guarded():
            yield from _filled_down(([text(cell) for cell in row] for row in sheet.get_rows()), merged)

    return [
        Worksheet(each.name, bool(each.visibility), partial(rows, each), partial(rows, each), bool(book.datemode))
        for each in book.sheets()
    ]


def _filled_down(rows: Rows, merged: list[tuple[int, int, int]]) -> Rows:
    """Yield the rows, with each vertically merged cell repeated in every row that it covers.

    `merged` gives each such cell's first row, last row and column position.
    """
    waiting = sorted((each for each in merged if each[1] > each[0]), reverse=True)
    held: dict[int, tuple[int, str]] = {}
    for number, cells in enumerate(rows, 1):
        while waiting and waiting[-1][0] <= number:
            _, last, at = waiting.pop()
            held[at] = last, cells[at] if at < len(cells) else ""
        if any(cells):
            for at, (last, text) in held.items():
                if number <= last:
                    _put(cells, at, text)
        yield cells


def _put(cells: list[str], at: int, text: str) -> None:
    cells += [""] * (at + 1 - len(cells))
    cells[at] = text


def _text(value: Any, form: str) -> str:
    match value:
        case str():
            return unicodedata.normalize("NFC", value.replace("_x000D_", ""))
        case bool():
            return str(value).upper()
        case int() | float():
            return _number(value, form)
        case datetime() if value.year <= 1900:  # a time of day of 24:00 or more
            return _clock(value - datetime(1899, 12, 31))
        case datetime() if value.year == EPOCH_OF_1904.year and value.month == 1:  # the same, counted from 1904
            return _clock(value - EPOCH_OF_1904)
        case datetime():
            moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
            if moment.time() == time() and "h" not in form.lower():
                return str(moment.date())
            return str(moment).removesuffix(":00")
        case time():
            return _clock(datetime.combine(datetime.min, value) - datetime.min)
        case timedelta():
            return _clock(value)
    return str(value)


def _number(value: float, form: str) -> str:
    number = Decimal(f"{value:.15g}")  # all the digits that a spreadsheet shows; the rest is binary noise
    if "%" in form and "%" in re.sub(r'"[^"]*"|\\.', "", form):
        return f"{(number * 100).normalize():f}%"
    text = f"{number:f}"
    if len(form) > 1 and not form.strip("0") and text.isdigit():  # a code, shown with its leading zeros
        return text.zfill(len(form))
    return f"{text}0" if re.match(GROUP_OR_FRACTION, text) else text  # so that 1.234 cannot pass for thousands


def _clock(since_midnight: timedelta) -> str:
    minutes, seconds = divmod(round(since_midnight.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")


BLOCK_CELLS = 2**19


def candidates(source: Source, sheet: Worksheet, name: str) -> Iterator[Candidate]:
    """Yield a candidate table for each of the sheet's first rows as the header."""
    rows = ((number, _trimmed(cells)) for number, cells in enumerate(sheet.top(), 1))
    top = list(islice(((number, cells) for number, cells in rows if cells), MAX_HEADER_ROW + 2))
    conventions = Conventions(source.options.date_order, source.options.decimal, from_1904=sheet.from_1904)
    for place, (number, header) in enumerate(top[:MAX_HEADER_ROW]):
        preamble, notes = [cells for _, cells in top[:place]], Notes()
        body = Body(
            source.sheet_label(name), header, preamble, partial(_rows, sheet, number, len(header), notes), notes
        )
        below = [cells for _, cells in top[place + 1 : place + 3]]
        yield Candidate(
            Table(header, body.blocks, number, preamble, conventions, name, notes, footers=body.footers), body, below
        )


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
    """Detects date cells whose day and month a spreadsheet has swapped.

    Opening dates of the other order, a spreadsheet swaps day and month where it can, and leaves the rest text.
    """

    def __init__(self) -> None:
        self._left_as_text: tuple[int, str] | None = None
        self._swappable = self._sound = False

    def add(self, rows: pl.DataFrame) -> None:
        cells = rows.explode("cells")
        text = cells["cells"]
        month, day = (text.str.extract(r"^\d{4}-(\d\d)-(\d\d)", group).cast(pl.Int32) for group in (1, 2))
        self._sound |= bool((day > 12).any())
        self._swappable |= bool((day != month).any())
        as_text = cells.filter(text.str.contains("|".join(DATE_ORDER.evidence.values())) & text.str.contains(r"^\d"))
        self._left_as_text = self._left_as_text or next(as_text.iter_rows(), None)

    def refuse_if_swapped(self) -> None:
        if self._left_as_text and self._swappable and not self._sound:
            line, text = self._left_as_text
            raise Unreadable(
                f"{quoted(text)} is text among date cells, as when a spreadsheet has swapped days and months. "
                "Check the dates, and make them all date cells or all text",
                line,
            )
