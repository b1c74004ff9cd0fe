"""Cutting a delimited text file into cells."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np
import polars as pl

from wesm.core.prefetch import prefetch
from wesm.importing.reading.conventions import Conventions
from wesm.importing.reading.faults import Unreadable
from wesm.importing.reading.rows import BLANKS, MAX_HEADER_ROW, Body, Candidate
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import BLOCK_CHARACTERS, Notes, Table, text_blocks

SEPARATORS = ",;\t|"
HEAD_CHARACTERS = (2**14, 2**17)  # the first is mostly enough
SEARCHED_BYTES = 2**17  # at a time, which stay in the processor's cache
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)


def candidates(source: Source) -> Iterator[Candidate]:
    """Yield a candidate table for each of the first lines as the header, and each likely separator."""
    lines, filled = _first_lines(source)
    separators = SEPARATORS
    if filled and (declared := SEPARATOR_LINE.fullmatch(lines[filled[0]].strip(" "))) and declared[1] != '"':
        separators, filled = declared[1], filled[1:]
    for place, at in enumerate(filled[:MAX_HEADER_ROW]):
        present = sorted((each for each in separators if each in lines[at]), key=lines[at].count, reverse=True)
        for separator in present or separators[0]:
            header, height = _record_at(lines, at, separator)
            preamble = [_record_at(lines[above : above + 1], 0, separator)[0] for above in filled[:place]]
            below = list(islice((_record_at(lines, each, separator)[0] for each in filled if each >= at + height), 2))
            notes = Notes()
            rows = partial(_rows, source, separator, len(header), at + height, notes)
            body = Body(source.name, header, preamble, rows, notes, commas=separator == ",")
            conventions = Conventions(source.options.date_order, source.options.decimal, semicolons=separator == ";")
            table = Table(header, body.blocks, at + 1, preamble, conventions, notes=notes, footers=body.footers)
            yield Candidate(table, body, below)


def _first_lines(source: Source) -> tuple[list[str], list[int]]:
    """Return the lines that the file starts with, and the positions of the first that are not empty."""
    for size in HEAD_CHARACTERS:
        text = next(text_blocks(source, size), (1, ""))[1]
        lines = text.split("\n")
        not_empty = (at for at, line in enumerate(lines) if line.strip(SEPARATORS + BLANKS + '"'))
        filled = list(islice(not_empty, 4 * MAX_HEADER_ROW))
        if len(filled) == 4 * MAX_HEADER_ROW or source.size <= size:
            break
    return lines, filled


def _record_at(lines: list[str], at: int, separator: str) -> tuple[list[str], int]:
    """Return the cells of the row that starts on a line, and how many lines it takes."""
    reader = csv.reader((f"{line}\n" for line in islice(lines, at, None)), delimiter=separator, skipinitialspace=True)
    try:
        return [cell.strip(BLANKS) for cell in next(reader)], reader.line_num
    except csv.Error:
        return [lines[at]], 1


def _rows(source: Source, separator: str, width: int, after: int, notes: Notes) -> Iterator[pl.DataFrame]:
    blocks = _split_blocks(source, separator, width, after, notes)
    return prefetch(blocks) if source.size > BLOCK_CHARACTERS else blocks


def _split_blocks(source: Source, separator: str, width: int, after: int, notes: Notes) -> Iterator[pl.DataFrame]:
    for start, text in text_blocks(source, notes=notes):
        if start <= after:  # titles need not be well-formed
            above = after - start + 1
            start, text = after + 1, "".join(text.split("\n", above)[above:])
        if text:
            yield _split(text, separator, width, start)


def _split(text: str, separator: str, width: int, start: int) -> pl.DataFrame:
    has_quotes = '"' in text
    if not has_quotes or _quotes_are_needless(text, separator):
        columns = _split_regular(text.replace('"', "") if has_quotes else text, separator, width, start)
        if columns is not None:
            return columns
    return _split_quoted(text, separator, start) if has_quotes else _split_plain(text, separator, start)


def _quotes_are_needless(text: str, separator: str) -> bool:
    """Return whether all quotes are around whole cells that hold no quote, separator or line break."""
    ends = rf"\n\x{{{ord(separator):x}}}"
    cell = rf'("[^"{ends}]*"|[^"{ends}]*)'
    return bool(pl.Series([text]).str.contains(rf"\A{cell}([{ends}]{cell})*\z").item())


def _split_regular(text: str, separator: str, width: int, start: int) -> pl.DataFrame | None:
    """Return a column for each cell if every line has `width` cells and none is padded, and otherwise None.

    Polars' own reader is five times as quick as cutting rows into lists, but says nothing of a row that is malformed.
    """
    if width < 2 or not separator.isascii() or any(each in text for each in set(BLANKS) - {" ", "\n", separator}):
        return None
    written = text.encode() if text.endswith("\n") else f"{text}\n".encode()
    lines = _regular_line_count(written, ord(separator), width)
    if not lines:
        return None
    schema = {str(at): pl.String for at in range(width)}
    try:  # it refuses a long row, and with the count above there is no short row without a long one
        rows = pl.read_csv(written, has_header=False, schema=schema, separator=separator, quote_char=None)
    except (pl.exceptions.PolarsError, OSError):
        return None
    return rows.with_row_index("file_line", start) if rows.height == lines else None


def _regular_line_count(written: bytes, separator: int, width: int) -> int:
    """Return how many lines there are, or 0 if a cell is padded or they have not `width` cells on average."""
    letters, lines, cells = np.frombuffer(written, np.uint8), 0, 0
    for start in range(0, len(letters), SEARCHED_BYTES):
        part = letters[start : start + SEARCHED_BYTES + 1]  # with the next one's first
        is_newline, is_space = part == ord("\n"), part == ord(" ")
        ends_cell = is_newline | (part == separator)
        if (is_space[1:] & ends_cell[:-1]).any() or (is_space[:-1] & ends_cell[1:]).any():
            return 0
        lines += int(np.count_nonzero(is_newline[:SEARCHED_BYTES]))
        cells += int(np.count_nonzero(ends_cell[:SEARCHED_BYTES]))
    return lines if cells == lines * width and not written.startswith(b" ") else 0


def _split_plain(text: str, separator: str, start: int) -> pl.DataFrame:
    lines = pl.Series("cells", [text.removesuffix("\n")]).str.split("\n").explode()
    rows = lines.to_frame().with_row_index("file_line", start).filter(pl.col("cells") != "")
    return rows.with_columns(pl.col("cells").str.split(separator))


def _split_quoted(text: str, separator: str, start: int) -> pl.DataFrame:
    if '" ' in text:  # padding after a closing quote, as in aligned columns
        cell = rf'(?m)((?:^|{re.escape(separator)}) *"[^"\n]*") +(?={re.escape(separator)}|$)'
        text = re.sub(cell, r"\1", text)
    reader = csv.reader(io.StringIO(text), delimiter=separator, strict=True, skipinitialspace=True)
    numbers, rows, number = [], [], start
    try:
        for row in reader:
            if row:
                numbers.append(number)
                rows.append("\0".join(row))
            number = start + reader.line_num
    except csv.Error as error:
        raise Unreadable(f"the quotes in this row do not pair up ({error})", number) from error
    frame = pl.DataFrame({"file_line": numbers, "cells": rows}, {"file_line": pl.UInt32, "cells": pl.String})
    return frame.with_columns(pl.col("cells").str.split("\0"))
