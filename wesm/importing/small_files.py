"""Parsing many small files as one text, since starting on a file takes longer than parsing a thousand rows.

The rows are those that each file gives alone. Files with a fault, or a convention to detect, are parsed one by one.
"""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import polars as pl

from wesm.importing.file_kind import Sheet
from wesm.importing.reading import delimited
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.layouts import Layout
from wesm.importing.reading.row_parser import rounding_notes
from wesm.importing.reading.sources import SMALL_FILE_BYTES, Source, translating_read_errors
from wesm.importing.reading.text import BLOCK_CHARACTERS

FIRST_LINE = 2  # of the rows, under the header
_END_MARK = re.compile(rb"\nEOF,*\Z")  # which ends the operator's files


def parsed_together(sheets: Sequence[Sheet]) -> Iterator[Sheet]:
    """Yield the sheets in order. Small ones that are like their neighbours come with their rows."""
    for header, group in groupby(sheets, lambda sheet: _is_small_table(sheet) and sheet.table.header):
        alike = list(group)
        yield from _in_batches(alike) if header else alike


def _is_small_table(sheet: Sheet) -> bool:
    upload, table = sheet.upload, sheet.table
    if upload.load.parsed or type(sheet.layout).rows is not Layout.rows:
        return False  # a preview keeps each file's own rows, and such a layout may read a row by the others in its file
    is_plain = upload.source.path.suffix.lower() == ".csv" and table.header_line == 1 and not table.notes
    return is_plain and upload.source.size <= SMALL_FILE_BYTES


def _in_batches(sheets: list[Sheet]) -> Iterator[Sheet]:
    size = BLOCK_CHARACTERS // max(sheet.upload.source.size for sheet in sheets)
    for start in range(0, len(sheets), size):
        batch = sheets[start : start + size]
        try:
            parsed = _with_rows(batch) if len(batch) > 1 else None
        except Unreadable:
            parsed = None
        yield from parsed or sheets[start:]  # the rest are likely to be irregular too
        if not parsed:
            return


def _with_rows(sheets: list[Sheet]) -> list[Sheet] | None:
    first, faults, notes, rounded_lines = sheets[0], Faults(), list[str](), [pl.Series(dtype=pl.UInt32)]
    bodies = [_regular_body(sheet.upload.source, len(sheet.table.header)) for sheet in sheets]
    if not all(bodies):
        return None
    text = b"\n".join([",".join(first.table.header).encode(), *bodies])
    source = replace(first.upload.source, open=lambda: io.BytesIO(text), size=len(text))
    table = replace(next(delimited.candidates(source)).table, rounded_lines=rounded_lines)
    if table.header != first.table.header:
        return None
    blocks = list(first.layout.rows(source.name, table, faults, notes))
    heights = [body.count(b"\n") + 1 for body in bodies]
    starts = np.cumsum([0, *heights])
    rounded = np.histogram(pl.concat(rounded_lines).to_numpy() - FIRST_LINE, starts)[0].tolist()
    if faults.count or notes != rounding_notes(sum(rounded)) or sum(map(len, blocks)) != sum(heights):
        return None
    lines = np.concatenate([np.arange(height, dtype=np.uint32) + FIRST_LINE for height in heights])
    rows = pl.concat(blocks).with_columns(file_line=lines)
    for sheet, count in zip(sheets, rounded, strict=True):
        sheet.upload.findings.notes += rounding_notes(count)
    parts = (rows[start:stop] for start, stop in pairwise(starts.tolist()))
    return [replace(sheet, parsed_rows=part) for sheet, part in zip(sheets, parts, strict=True)]


def _regular_body(source: Source, width: int) -> bytes:
    """Return the lines under the header, or nothing unless they read the same beside any other file's.

    Without quotes, no number has a comma to be read either way. A colon shows that the file writes times of day.
    """
    with translating_read_errors(), source.open() as file:
        content = file.read()
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    body = content.partition(b"\n")[2].rstrip(b"\n")
    if mark := _END_MARK.search(body, max(body.rfind(b"\n"), 0)):
        body = body[: mark.start()]
    is_regular = body.isascii() and b'"' not in body and b"\x1a" not in body and b":" in body
    return body if is_regular and body.count(b",") == (body.count(b"\n") + 1) * (width - 1) else b""
