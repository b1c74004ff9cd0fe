"""Putting the rows of long tables into a workbook, a column at a time.

XlsxWriter takes several microseconds for a cell, and a month's statements have hundreds of millions. So it writes all
but these rows, and in their place one *pattern row* of blank cells, which carry each column's format.
"""

import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO
from xml.sax.saxutils import escape

import polars as pl
from xlsxwriter.utility import xl_col_to_name

CELLS_PER_BATCH = 100_000
MAX_CELLS_WITHOUT_ZIP64 = 15_000_000  # more may pass 2 GB, and so need Zip64
MAX_TEXT_LENGTH = 32_767  # that Excel allows in a cell
SERIAL_OF_1970, MILLISECONDS_PER_DAY = 25_569, 86_400_000
NEEDS_ESCAPING = r"[&<>\x00-\x1f\x{FFFE}\x{FFFF}]|_x|^$"
# ECMA-376 §22.9.2.19: what XML cannot hold is written as _xHHHH_, and so is the start of any text that looks like that.
UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9a-fA-F]{4})")


def write_with_long_tables(outline: IO[bytes], frames: Mapping[int, pl.DataFrame], path: Path) -> None:
    """Write the outline to the path, with each frame under the headings of the sheet of that number.

    The pattern row must be where the frame's last row will.
    """
    parts = {f"xl/worksheets/sheet{number}.xml": frame for number, frame in frames.items()}
    with zipfile.ZipFile(outline) as source, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name in source.namelist():
            frame, content = parts.get(name), source.read(name)
            needs_zip64 = frame is not None and frame.height * frame.width > MAX_CELLS_WITHOUT_ZIP64
            with book.open(name, "w", force_zip64=needs_zip64) as part:
                part.writelines([content] if frame is None else _sheet_xml(content, frame))


def _sheet_xml(outline: bytes, frame: pl.DataFrame) -> Iterator[bytes]:
    pattern = re.search(rb'<row r="%d".*?</row>' % (frame.height + 1), outline)
    assert pattern
    styles = dict(re.findall(r'<c r="([A-Z]+)\d+"( s="\d+")', pattern[0].decode()))
    yield outline[: pattern.start()]
    step = CELLS_PER_BATCH // frame.width
    for first in range(0, frame.height, step):
        yield _rows_xml(frame.slice(first, step), first + 2, styles)
    yield outline[pattern.end() :]


def _rows_xml(frame: pl.DataFrame, first: int, styles: Mapping[str, str]) -> bytes:
    """Return the frame as XML rows, numbered from `first`. A null or an empty text has no cell."""
    columns = {
        xl_col_to_name(index): column if _is_stored_as_number(column.dtype) else column.cast(pl.String)
        for index, column in enumerate(frame)
    }
    escapes = _escaped_texts([column for column in columns.values() if column.dtype == pl.String])
    pieces = (
        piece for letter, each in columns.items() for piece in _cell_xml(letter, each, styles.get(letter, ""), escapes)
    )
    numbered = pl.DataFrame(columns).with_columns(row=pl.int_range(first, first + frame.height).cast(pl.String))
    row = pl.concat_str(pl.lit('<row r="'), "row", pl.lit('">'), *pieces, pl.lit("</row>"), ignore_nulls=True)
    return str(numbered.select(row.str.join()).item()).encode()


def _cell_xml(letter: str, column: pl.Series, style: str, escapes: Mapping[str, str | None]) -> list[pl.Expr]:
    """Return the pieces of a column's cells. They stay apart unless a cell may be left out, since joining is slow."""
    value, opening, closing = pl.col(letter), "><v>", "</v></c>"
    if column.dtype.is_temporal():
        value = value.dt.epoch("ms") / MILLISECONDS_PER_DAY + SERIAL_OF_1970
    elif column.dtype == pl.String:
        value = value.replace(escapes) if escapes else value
        opening, closing = ' t="inlineStr"><is><t xml:space="preserve">', "</t></is></c>"
    pieces = [pl.lit(f'<c r="{letter}'), pl.col("row"), pl.lit(f'"{style}{opening}'), value, pl.lit(closing)]
    return [pl.concat_str(pieces)] if column.has_nulls() or (escapes and column.dtype == pl.String) else pieces


def _is_stored_as_number(kind: pl.DataType) -> bool:
    return kind.is_numeric() or kind.is_temporal()


def _escaped_texts(columns: Sequence[pl.Series]) -> dict[str, str | None]:
    """Return the texts that cannot be written as they are, each with its escaped form."""
    if not columns:
        return {}
    texts = pl.concat(columns)
    unsafe = texts.filter(texts.str.contains(NEEDS_ESCAPING) | (texts.str.len_bytes() > MAX_TEXT_LENGTH))
    return {
        text: escape(UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", text[:MAX_TEXT_LENGTH])) or None
        for text in unsafe.unique()
    }
