"""Writing a document as an XLSX workbook, with typed number and date cells, and text that is never a formula."""

import io
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from math import ceil
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter

from wesm.core.calendar import PHILIPPINE_TIME
from wesm.documents.content import Chart, Column, Document, Facts, FrameRows, Parties, Prose, Table, Value, format_value
from wesm.documents.long_sheets import write_with_long_tables

INK = "#16324F"
FIRST_SHEET = "Summary"
FIRST_SHEET_WIDTHS = (46, 22, 22, 22, 22, 22)
MAX_COLUMN_WIDTH = 60
ROWS_MEASURED = 60
LINE_HEIGHT = 15
NUMBER = (int, Decimal)
DATE_FORMAT, DATETIME_FORMAT = "yyyy-mm-dd", "yyyy-mm-dd hh:mm"


def write_workbook(document: Document, path: Path) -> None:
    outline = io.BytesIO()
    with xlsxwriter.Workbook(outline, {"in_memory": True}) as book:
        book.set_properties({"title": document.title, "created": document.made_at.replace(tzinfo=None)})
        writer = _Writer(book)
        writer.write_first_sheet(document)
        for block in document.blocks:
            if isinstance(block, Table) and block.sheet:
                writer.write_table_sheet(block)
        for block in document.blocks:
            if isinstance(block, Chart):
                writer.write_chart(block)
    write_with_long_tables(outline, writer.frames, path)


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self.book = book
        self.frames: dict[int, pl.DataFrame] = {}  # for `write_with_long_tables`, by sheet number
        self._format = cache(lambda **style: book.add_format(style))

    def write_first_sheet(self, document: Document) -> None:
        sheet = self._add_sheet(FIRST_SHEET, FIRST_SHEET_WIDTHS)
        sheet.hide_gridlines(2)
        sheet.write_string(0, 0, document.title, self._format(bold=True, font_size=16, font_color=INK))
        row = self._write_paragraphs(sheet, 1, [document.subtitle, document.reference])
        row = self._write_paragraphs(sheet, row, document.cautions, bg_color="#FDF4E3")
        for block in document.blocks:
            if isinstance(block, Chart) or (isinstance(block, Table) and block.sheet):
                continue
            row += 1
            if block.title:
                sheet.write_string(row, 0, block.title, self._format(bold=True, font_size=12, font_color=INK))
                row += 1
            if isinstance(block, Prose):
                row = self._write_paragraphs(sheet, row, block.paragraphs)
            elif isinstance(block, Parties):
                for role, lines in block.items:
                    sheet.write_string(row, 0, role, self._format(font_color="#666666"))
                    for line in lines:
                        sheet.write_string(row, 1, line)
                        row += 1
            elif isinstance(block, Facts):
                for name, value in block.items:
                    sheet.write_string(row, 0, name, self._format(font_color="#666666"))
                    self._write_cell(sheet, row, 1, value, Column(name, 0), align="left")
                    row += 1
            elif isinstance(block, Table):
                row = self._write_paragraphs(sheet, row, [block.note] if block.note else [])
                row = self._write_table(sheet, row, block)

    def write_table_sheet(self, table: Table) -> None:
        total = table.total or [None] * len(table.columns)
        samples = zip(table.columns, total, *_rows_to_measure(table), strict=True)
        widths = [_column_width(column, values) for column, *values in samples]
        sheet = self._add_sheet(table.sheet, widths)
        end = self._write_table(sheet, 0, table)
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(table.rows), len(table.columns) - 1)
        if table.note:
            sheet.write_string(end + 1, 0, table.note, self._format(font_color="#666666"))

    def write_chart(self, block: Chart) -> None:
        name, last = block.table.sheet, len(block.table.rows)
        chart = self.book.add_chart({"type": "column"})
        categories, values = ([name, 1, column, last, column] for column in (0, block.column))
        chart.add_series({"categories": categories, "values": values, "fill": {"color": INK}})
        chart.set_title({"name": block.title, "name_font": {"size": 12}})
        chart.set_legend({"none": True})
        chart.set_x_axis({"label_position": "low"})
        chart.set_y_axis({"num_format": "#,##0"})
        chart.set_size({"width": 760, "height": 320})
        self.book.get_worksheet_by_name(name).insert_chart(last + 5, 0, chart)

    def _add_sheet(self, name: str, widths: Sequence[int]) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        for index, width in enumerate(widths):
            sheet.set_column(index, index, width)
        return sheet

    def _write_paragraphs(self, sheet: Any, row: int, texts: Sequence[str], **style: Any) -> int:
        wrapped = self._format(text_wrap=True, valign="top", **style)
        for text in texts:
            sheet.set_row(row, LINE_HEIGHT * ceil(len(text) / sum(FIRST_SHEET_WIDTHS) or 1))
            sheet.merge_range(row, 0, row, len(FIRST_SHEET_WIDTHS) - 1, "", wrapped)
            sheet.write_string(row, 0, text, wrapped)
            row += 1
        return row

    def _write_table(self, sheet: Any, top: int, table: Table) -> int:
        """Write the table from row `top` down, and return the first free row."""
        for index, column in enumerate(table.columns):
            align = "left" if column.decimals is None else "right"
            heading = self._format(bold=True, font_color="white", bg_color=INK, align=align)
            sheet.write_string(top, index, column.title, heading)
        if table.sheet and table.rows and isinstance(table.rows, FrameRows):
            self._write_pattern_row(sheet, table.rows.frame, table.columns)
        else:
            for row, values in enumerate(table.rows, top + 1):
                for index, value in enumerate(values):
                    self._write_cell(sheet, row, index, value, table.columns[index])
        row = top + len(table.rows)
        if table.total:
            row += 1
            for index, (value, column) in enumerate(zip(table.total, table.columns, strict=True)):
                self._write_cell(sheet, row, index, value, column, bold=True, top=1)
        return row + 1

    def _write_pattern_row(self, sheet: Any, frame: pl.DataFrame, columns: Sequence[Column]) -> None:
        self.frames[len(self.book.worksheets())] = frame
        for index, (kind, column) in enumerate(zip(frame.dtypes, columns, strict=True)):
            if kind.is_temporal():
                style = self._format(num_format=DATE_FORMAT if kind == pl.Date else DATETIME_FORMAT, align="left")
            else:
                style = self._format(num_format=_number_format(column)) if kind.is_numeric() else self._format()
            sheet.write_blank(frame.height, index, None, style)

    def _write_cell(self, sheet: Any, row: int, index: int, value: Value, column: Column, **style: Any) -> None:
        if isinstance(value, NUMBER):
            sheet.write_number(row, index, value, self._format(num_format=_number_format(column), **style))
        elif isinstance(value, date):
            shown = DATETIME_FORMAT if isinstance(value, datetime) else DATE_FORMAT
            if isinstance(value, datetime) and value.tzinfo:
                value = value.astimezone(PHILIPPINE_TIME).replace(tzinfo=None)
            sheet.write_datetime(row, index, value, self._format(**{"num_format": shown, "align": "left", **style}))
        elif value:
            # Never plain `write`, which would take "=SUM(1,2)" for a formula.
            align = {} if column.decimals is None else {"align": "right"}
            sheet.write_string(row, index, value, self._format(**{**align, **style}))
        elif style:
            sheet.write_blank(row, index, None, self._format(**style))


def _rows_to_measure(table: Table) -> Sequence[Sequence[Value]]:
    """Return rows that hold each column's widest value. A number that does not fit would show as ###."""
    if not (isinstance(table.rows, FrameRows) and table.rows):
        return table.rows
    return list(zip(*map(_widest_values, table.rows.frame), strict=True))


def _widest_values(column: pl.Series) -> tuple[Any, Any]:
    if column.dtype.is_numeric() or column.dtype.is_temporal():
        return column.min(), column.max()
    return max(column.head(ROWS_MEASURED).to_list(), key=lambda value: len(format_value(value))), None


def _column_width(column: Column, values: Sequence[Value]) -> int:
    numbers = [value for value in values if isinstance(value, NUMBER)]
    others = {value for value in values if not isinstance(value, NUMBER)}
    extremes = [min(numbers), max(numbers)] if numbers else []
    texts = [column.title, *(format_value(value, column.decimals) for value in (*others, *extremes))]
    return min(max(map(len, texts)) + 4, MAX_COLUMN_WIDTH)


def _number_format(column: Column) -> str:
    return "#,##0" + ("." + "0" * column.decimals if column.decimals else "")
