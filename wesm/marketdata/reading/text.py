"""Cutting a delimited text file into cells, a block of lines at a time."""

import codecs
import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

import polars as pl

from wesm.marketdata.reading.faults import Faults, Unreadable
from wesm.marketdata.reading.sources import Source

BLOCK_CHARACTERS = 16 * 2**20
LONGEST_LINE = 2**20
SEPARATORS = ",;\t"
MARKS = {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
UNDECODED = re.compile("[\udc80-\udcff]")


@dataclass(frozen=True)
class Table:
    """Rows of text. A block has `file_line`, and a column for each heading, named by its position; empty is null."""

    header: list[str]
    blocks: Callable[[Faults], Iterator[pl.DataFrame]]
    header_line: int | None = 1


def delimited_table(source: Source) -> Table:
    number, line = _first_line(source)
    separator = max(SEPARATORS, key=line.count)
    header = [heading.strip() for heading in next(csv.reader([line], delimiter=separator))]
    return Table(header, partial(_blocks, source, separator, header, number), number)


def table_of(header: list[str], rows: Sequence[Sequence[Any]]) -> Table:
    """A table that was worked out from a file. Each row starts with the line that it came from."""
    texts = [
        [line, *(f"{cell:f}" if isinstance(cell, Decimal) else cell if cell is None else str(cell) for cell in cells)]
        for line, *cells in rows
    ]
    schema = {"file_line": pl.UInt32, **{str(position): pl.String for position in range(len(header))}}
    return Table(header, lambda faults: iter([pl.DataFrame(texts, schema, orient="row")]), None)


def _first_line(source: Source) -> tuple[int, str]:
    for start, text in text_blocks(source, 2**12):
        for number, line in enumerate(text.split("\n"), start):
            if line.strip(SEPARATORS + " "):
                return number, line[: csv.field_size_limit()]
    raise Unreadable("the file is empty")


def text_blocks(source: Source, size: int = BLOCK_CHARACTERS) -> Iterator[tuple[int, str]]:
    """Whole lines of text, each block with the number of its first line."""
    number = 1
    try:
        with source.open() as file:
            start = file.read(4)
            if start in WORKBOOK_MARKS:
                raise Unreadable("this is a workbook or an archive, not text. Save the sheet as CSV UTF-8")
            file.seek(0)
            stream = io.TextIOWrapper(file, MARKS.get(start[:2], "utf-8-sig"), "surrogateescape")
            while text := stream.read(size):
                text += _rest_of_record(stream, text, number)
                if "\0" in text or (not text.isascii() and UNDECODED.search(text)):
                    bad = min(found.start() for found in (UNDECODED.search(text), re.search("\0", text)) if found)
                    raise Unreadable("the text is not UTF-8. Save it as CSV UTF-8", number + text.count("\n", 0, bad))
                yield number, text
                number += text.count("\n")
    except (OSError, EOFError, UnicodeError, zipfile.BadZipFile, zlib.error) as error:
        raise Unreadable(f"the file cannot be read: {getattr(error, 'strerror', None) or error}") from error


def _rest_of_record(stream: io.TextIOWrapper, text: str, number: int) -> str:
    """Read on to the end of the line, and of a quoted cell that holds line breaks."""
    rest = stream.readline(LONGEST_LINE)
    if len(rest) == LONGEST_LINE:
        raise Unreadable("the line is too long to be a row of a table", number + text.count("\n"))
    quotes = text.count('"') + rest.count('"')
    while quotes % 2 and len(rest) < LONGEST_LINE and (more := stream.readline()):
        rest, quotes = rest + more, quotes + more.count('"')
    return rest


def _blocks(source: Source, separator: str, header: list[str], after: int, faults: Faults) -> Iterator[pl.DataFrame]:
    width = len(header)
    needed = max(position for position, heading in enumerate(header, 1) if heading)
    cells, count = pl.col("cells"), pl.col("cells").list.len()
    for start, text in text_blocks(source):
        split = _split_quoted if '"' in text else _split_plain
        rows = split(text, separator, start).filter(pl.col("file_line") > after)
        rows = rows.with_columns(
            cells.list.get(position, null_on_oob=True).str.strip_chars().replace("", None).alias(str(position))
            for position in range(width)
        )
        blank = pl.all_horizontal(pl.col(str(position)).is_null() for position in range(width))
        odd = (count != width) | blank | (pl.col("0") == "EOF").fill_null(False)
        if needed < width:  # a trailing separator makes room for a cell that has no heading
            odd |= pl.any_horizontal(pl.col(str(position)).is_not_null() for position in range(needed, width))
        rows = rows.with_columns(odd=odd)
        if rows["odd"].any():
            rows = _without_odd(rows, needed, partial(faults.add_rows, source.name))
        yield rows.drop("cells", "odd")


def _without_odd(rows: pl.DataFrame, needed: int, report: Callable[..., None]) -> pl.DataFrame:
    """Drop empty rows and the operator's `EOF`, and report rows with too many or too few cells."""
    cells = pl.col("cells")
    odd = rows.filter("odd").select(
        "file_line",
        count=cells.list.len(),
        content=cells.list.join("").str.strip_chars(),
        beyond=cells.list.slice(needed).list.join("").str.strip_chars(),
    )
    empty = pl.col("content").is_in(["", "EOF"])
    ragged = ~empty & ((pl.col("count") < needed) | (pl.col("beyond") != ""))
    report(odd.filter(ragged), lambda row: _ragged(row["count"], needed))
    return rows.join(odd.filter(empty | ragged), on="file_line", how="anti", maintain_order="left")


def _ragged(count: int, needed: int) -> str:
    hint = ". A cell that holds the separator needs quotes" if count > needed else ""
    return f"the row has {count} cells, but the header has {needed}{hint}"


def _split_plain(text: str, separator: str, start: int) -> pl.DataFrame:
    lines = pl.Series("cells", [text.removesuffix("\n")]).str.split("\n").explode()
    return lines.str.split(separator).to_frame().with_row_index("file_line", start)


def _split_quoted(text: str, separator: str, start: int) -> pl.DataFrame:
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True, skipinitialspace=True)
    numbers, rows, number = [], [], start
    try:
        for row in reader:
            numbers.append(number)
            rows.append("\0".join(row))
            number = start + reader.line_num
    except csv.Error as error:
        raise Unreadable(f"the quotes in this row do not pair up ({error})", number) from error
    frame = pl.DataFrame({"file_line": numbers, "cells": rows}, {"file_line": pl.UInt32, "cells": pl.String})
    return frame.with_columns(pl.col("cells").str.split("\0"))
