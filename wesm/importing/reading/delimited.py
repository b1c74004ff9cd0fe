"""Cutting a delimited text file into cells."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

import polars as pl

from wesm.importing.reading.conventions import Conventions
from wesm.importing.reading.faults import Unreadable
from wesm.importing.reading.rows import BLANKS, DEEPEST_HEADER, Body, Candidate
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import Notes, Table, text_blocks

SEPARATORS = ",;\t|"
HEAD_CHARACTERS = 2**17
DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)


def candidates(source: Source) -> Iterator[Candidate]:
    """Yield a candidate table for each of the first lines as the header, and each likely separator."""
    lines = next(text_blocks(source, HEAD_CHARACTERS), (1, ""))[1].split("\n")
    filled = [at for at, line in enumerate(lines) if line.strip(SEPARATORS + BLANKS + '"')]
    separators = SEPARATORS
    if filled and (declared := DECLARED.fullmatch(lines[filled[0]].strip(" "))) and declared[1] != '"':
        separators, filled = declared[1], filled[1:]
    for place, at in enumerate(filled[:DEEPEST_HEADER]):
        present = sorted((each for each in separators if each in lines[at]), key=lines[at].count, reverse=True)
        for separator in present or separators[0]:
            header, height = _record(lines, at, separator)
            preamble = [_record(lines[above : above + 1], 0, separator)[0] for above in filled[:place]]
            below = list(islice((_record(lines, each, separator)[0] for each in filled if each >= at + height), 2))
            notes = Notes()
            rows = partial(_rows, source, separator, at + height, notes)
            body = Body(source.name, header, preamble, rows, notes, commas=separator == ",")
            conventions = Conventions(source.options.date_order, source.options.decimal, semicolons=separator == ";")
            yield Candidate(
                Table(header, body.blocks, at + 1, preamble, conventions, notes=notes, footers=body.footers),
                body,
                below,
            )


def _record(lines: list[str], at: int, separator: str) -> tuple[list[str], int]:
    """Return the cells of the row that starts on a line, and how many lines it takes."""
    reader = csv.reader((f"{line}\n" for line in islice(lines, at, None)), delimiter=separator, skipinitialspace=True)
    try:
        return [cell.strip(BLANKS) for cell in next(reader)], reader.line_num
    except csv.Error:
        return [lines[at]], 1


def _rows(source: Source, separator: str, after: int, notes: Notes) -> Iterator[pl.DataFrame]:
    for start, text in text_blocks(source, notes=notes):
        if start <= after:  # titles need not be well-formed
            above = after - start + 1
            start, text = after + 1, "".join(text.split("\n", above)[above:])
        if text:
            yield (_split_quoted if '"' in text else _split_plain)(text, separator, start)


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
