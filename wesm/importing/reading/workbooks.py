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
from wesm.importing.reading.workbook_xml import SheetFacts, refuse_if_never_calculated, scan_sheet

XLSX_SIGNATURE, XLS_SIGNATURE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
UNCALCULATED = "#UNCALCULATED!"
LAST_ROW = 2**20
BLOCK_CELLS = 2**19
Rows = Iterator[list[str]]  # from row 1 on


@dataclass(frozen=True)
class Worksheet:
    name: str
    hidden: bool
    raw_rows: Callable[[], Rows]  # quick to start, but it ignores merged cells and formulas with no saved value
    rows: Callable[[], Rows]
    from_1904: bool


def read_worksheets(source: Source) -> list[Worksheet] | None:
    """Return the workbook's sheets, or None if the file's content is not a workbook, whatever its name."""
    with _errors_as_unreadable(), source.open() as file:
        signature = file.read(4)
        file.seek(0)
        if signature == XLSX_SIGNATURE:
            return _xlsx_sheets(file)
        return _xls_sheets(file) if signature == XLS_SIGNATURE else None


@contextmanager
def _errors_as_unreadable() -> Iterator[None]:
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


def _read_whole(file: IO[bytes]) -> bytes:
    limits.check_size("the workbook", file.seek(0, io.SEEK_END), limits.WORKBOOK_HELD_BYTES)
    file.seek(0)
    return file.read()


def _xlsx_sheets(file: IO[bytes]) -> list[Worksheet]:
    from openpyxl.reader.excel import ExcelReader  # here, as it is slow to import and most commands have no use for it

    zipped = io.BytesIO(_read_whole(file))
    parts = zipfile.ZipFile(zipped).infolist()
    size = sum(part.file_size for part in parts)
    limits.check_size("the unzipped workbook", size, limits.WORKBOOK_BYTES)
    limits.check_compression(size, sum(part.compress_size for part in parts))
    text_size = sum(part.file_size for part in parts if not re.search(r"worksheets/[^/]+$|calcChain", part.filename))
    limits.check_size("the workbook's text", text_size, limits.WORKBOOK_HELD_BYTES)
    with warnings.catch_warnings(action="ignore"):  # of features that it would drop on saving
        reader = ExcelReader(zipped, read_only=True, data_only=True, keep_links=False)
        reader.read()
        paths = [link.target for _, link in reader.parser.find_sheets() if "chartsheet" not in link.Type]
    openers = [partial(reader.archive.open, path) for path in paths if path in reader.valid_files]
    sheets = dict(zip(reader.wb.worksheets, map(scan_sheet, openers), strict=True))
    refuse_if_never_calculated(reader.archive, reader.parser.workbook_part_name, sheets.values())
    return [
        Worksheet(
            sheet.title,
            sheet.sheet_state != "visible",
            partial(_xlsx_raw_rows, sheet),
            partial(_xlsx_rows, sheet, facts),
            reader.wb.epoch == EPOCH_OF_1904,
        )
        for sheet, facts in sheets.items()
    ]


def _xlsx_raw_rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the rows short
    with _errors_as_unreadable():
        rows = sheet.iter_rows()
        for number in range(LAST_ROW + 1):
            with warnings.catch_warnings(action="ignore"):
                row = next(rows, None)
            if row is None:
                return
            limits.check_count("rows in the sheet", number + 1, LAST_ROW)
            yield ["" if cell.value is None else _cell_text(cell.value, cell.number_format) for cell in row]


def _xlsx_rows(sheet: Any, facts: SheetFacts) -> Rows:
    from openpyxl.utils import range_boundaries

    with _errors_as_unreadable():
        ranges = [range_boundaries(each) for each in facts.merged]
    merged = [(top, bottom, left - 1) for left, top, _, bottom in ranges if left and top]
    for number, cells in enumerate(_fill_merged_cells(_xlsx_raw_rows(sheet), merged), 1):
        for column in facts.unsaved_formulas.get(number, ()):
            _set_cell(cells, column, UNCALCULATED)
        yield cells


def _xls_sheets(file: IO[bytes]) -> list[Worksheet]:
    import xlrd

    contents = _read_whole(file)
    book = xlrd.open_workbook(file_contents=contents, formatting_info=True, ragged_rows=True, logfile=io.StringIO())

    def text(cell: Any) -> str:
        value = cell.value
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[value]
        if cell.ctype == xlrd.XL_CELL_DATE:
            value = timedelta(value) if value <= 1 else xlrd.xldate_as_datetime(value, book.datemode)
        cell_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _cell_text(value, (cell_format and cell_format.format_str) or "")

    def rows(sheet: Any) -> Rows:
        merged = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        with _errors_as_unreadable():
            yield from _fill_merged_cells(([text(cell) for cell in row] for row in sheet.get_rows()), merged)

    return [
        Worksheet(each.name, bool(each.visibility), partial(rows, each), partial(rows, each), bool(book.datemode))
        for each in book.sheets()
    ]


def _fill_merged_cells(rows: Rows, merged: list[tuple[int, int, int]]) -> Rows:
    """Yield the rows, with each vertically merged cell repeated in every row that it covers.

    `merged` gives each such cell's first row, last row and column position.
    """
    upcoming = sorted((each for each in merged if each[1] > each[0]), reverse=True)
    repeated: dict[int, tuple[int, str]] = {}
    for number, cells in enumerate(rows, 1):
        while upcoming and upcoming[-1][0] <= number:
            _, last, column = upcoming.pop()
            repeated[column] = last, cells[column] if column < len(cells) else ""
        if any(cells):
            for column, (last, text) in repeated.items():
                if number <= last:
                    _set_cell(cells, column, text)
        yield cells


def _set_cell(cells: list[str], column: int, text: str) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = text


def _cell_text(value: Any, number_format: str) -> str:
    match value:
        case str():
            return unicodedata.normalize("NFC", value.replace("_x000D_", ""))
        case bool():
            return str(value).upper()
        case int() | float():
            return _number_text(value, number_format)
        case datetime() if value.year <= 1900:  # a time of day of 24:00 or more
            return _time_text(value - datetime(1899, 12, 31))
        case datetime() if value.year == EPOCH_OF_1904.year and value.month == 1:  # the same, counted from 1904
            return _time_text(value - EPOCH_OF_1904)
        case datetime():
            moment = (value + timedelta(milliseconds=500)).replace(microsecond=0)
            if moment.time() == time() and "h" not in number_format.lower():
                return str(moment.date())
            return str(moment).removesuffix(":00")
        case time():
            return _time_text(datetime.combine(datetime.min, value) - datetime.min)
        case timedelta():
            return _time_text(value)
    return str(value)


def _number_text(value: float, number_format: str) -> str:
    number = Decimal(f"{value:.15g}")  # all the digits that a spreadsheet shows; the rest is binary noise
    if "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return f"{(number * 100).normalize():f}%"
    text = f"{number:f}"
    if len(number_format) > 1 and not number_format.strip("0") and text.isdigit():  # a code with leading zeros
        return text.zfill(len(number_format))
    return f"{text}0" if re.match(GROUP_OR_FRACTION, text) else text  # so that 1.234 cannot pass for thousands


def _time_text(since_midnight: timedelta) -> str:
    minutes, seconds = divmod(round(since_midnight.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}".removesuffix(":00")


def candidate_tables(source: Source, sheet: Worksheet, name: str) -> Iterator[Candidate]:
    """Yield a candidate table for each of the sheet's first rows as the header."""
    rows = ((number, _trim_cells(cells)) for number, cells in enumerate(sheet.raw_rows(), 1))
    top = list(islice(((number, cells) for number, cells in rows if cells), MAX_HEADER_ROW + 2))
    conventions = Conventions(source.options.date_order, source.options.decimal, from_1904=sheet.from_1904)
    for place, (number, header) in enumerate(top[:MAX_HEADER_ROW]):
        preamble, notes = [cells for _, cells in top[:place]], Notes()
        blocks = partial(_row_blocks, sheet, number, len(header), notes)
        body = Body(source.sheet_label(name), header, preamble, blocks, notes)
        below = [cells for _, cells in top[place + 1 : place + 3]]
        table = Table(header, body.blocks, number, preamble, conventions, name, notes, footers=body.footers)
        yield Candidate(table, body, below)


def _trim_cells(cells: list[str]) -> list[str]:
    cells = [cell.strip(BLANKS) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _row_blocks(sheet: Worksheet, header_row: int, width: int, notes: Notes) -> Iterator[pl.DataFrame]:
    def non_empty_rows() -> Iterator[tuple[int, str]]:
        for number, cells in islice(enumerate(sheet.rows(), 1), header_row, None):
            if any(cells[width:]):
                notes.add("cells to the right of the header were ignored")
            if any(cells[:width]):
                yield number, "\0".join((cells + [""] * width)[:width])

    rows, dates = non_empty_rows(), _SwappedDateDetector()
    while block := list(islice(rows, BLOCK_CELLS // width + 1)):
        frame = pl.DataFrame(block, {"file_line": pl.UInt32, "cells": pl.String}, orient="row")
        frame = frame.with_columns(pl.col("cells").str.split("\0"))
        dates.add(frame)
        yield frame
    dates.refuse_if_swapped()


class _SwappedDateDetector:
    """Detects date cells whose day and month a spreadsheet has swapped.

    Opening dates of the other order, a spreadsheet swaps day and month where it can, and leaves the rest text.
    """

    def __init__(self) -> None:
        self._first_text_date: tuple[int, str] | None = None
        self._has_day_unlike_month = self._has_day_over_12 = False

    def add(self, rows: pl.DataFrame) -> None:
        cells = rows.explode("cells")
        text = cells["cells"]
        month, day = (text.str.extract(r"^\d{4}-(\d\d)-(\d\d)", group).cast(pl.Int32) for group in (1, 2))
        self._has_day_over_12 |= bool((day > 12).any())
        self._has_day_unlike_month |= bool((day != month).any())
        as_text = cells.filter(text.str.contains("|".join(DATE_ORDER.evidence.values())) & text.str.contains(r"^\d"))
        self._first_text_date = self._first_text_date or next(as_text.iter_rows(), None)

    def refuse_if_swapped(self) -> None:
        if self._first_text_date and self._has_day_unlike_month and not self._has_day_over_12:
            line, text = self._first_text_date
            raise Unreadable(
                f"{quoted(text)} is text among date cells, as when a spreadsheet has swapped days and months. "
                "Check the dates, and make them all date cells or all text",
                line,
            )
