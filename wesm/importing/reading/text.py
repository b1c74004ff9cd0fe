"""Reading a text file in blocks of lines, and the `Table` of text cells that every reader returns."""

import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

from wesm.core.numbers import POINT
from wesm.importing.reading import limits
from wesm.importing.reading.conventions import Conventions
from wesm.importing.reading.encodings import decode_code_page, unicode_encoding
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.sources import Source, translating_read_errors

BLOCK_CHARACTERS = 8 * 2**20


class Notes(list[str]):
    def add(self, text: str) -> None:
        if text not in self:
            self.append(text)


@dataclass(frozen=True)
class Table:
    """Rows of text. A block has `file_line`, and a column for each heading, named by its position; empty is null.

    A block whose rows come from several of the file's columns names each one's in `heading`.
    """

    header: list[str]
    blocks: Callable[[Faults], Iterator[pl.DataFrame]]
    header_line: int | None = 1
    preamble: list[list[str]] = field(default_factory=list)  # the rows above the header that are not empty
    conventions: Conventions = field(default_factory=Conventions)  # as far as they are known before reading
    sheet: str = ""  # its name, in a workbook of several
    notes: Notes = field(default_factory=Notes)  # for the summary; reading the blocks adds to them
    units: dict[int, str] = field(default_factory=dict)  # by position, from a row of units under the header
    footers: list[list[str]] = field(default_factory=list)  # reading the blocks adds to them
    rounded_lines: list[pl.Series] | None = None  # if given, parsing adds the line of each number that it rounds


def table_from_rows(header: list[str], rows: Sequence[Sequence[Any]]) -> Table:
    """Return a `Table` of rows that were worked out from a file. Each row starts with the line that it came from."""
    texts = [
        [line, *(f"{cell:f}" if isinstance(cell, Decimal) else cell if cell is None else str(cell) for cell in cells)]
        for line, *cells in rows
    ]
    schema = {"file_line": pl.UInt32, **{str(position): pl.String for position in range(len(header))}}
    block = pl.DataFrame(texts, schema, orient="row")
    return Table(header, lambda faults: iter([block]), None, conventions=Conventions(decimal=POINT))


def text_blocks(source: Source, size: int = 0, notes: Notes | None = None) -> Iterator[tuple[int, str]]:
    """Yield the file's text in blocks of whole lines, each with the number of its first line."""
    number, note = 1, (Notes() if notes is None else notes).add
    with translating_read_errors(), source.open() as file:
        encoding = unicode_encoding(file.read(2**10))
        file.seek(0)
        stream = io.TextIOWrapper(file, encoding, "surrogateescape")
        while text := stream.read(size or BLOCK_CHARACTERS):
            text += _rest_of_record(stream, text, number)
            lines = _count_lines(text)
            limits.check_count("lines", number - 1 + lines, limits.LINES)
            yield number, decode_code_page(text.removesuffix("\x1a"), number, source.options.encoding, note)
            number += lines


def _count_lines(text: str) -> int:
    """Count the line breaks, five times as fast as `str.count`, which also holds up the other threads."""
    return int(np.count_nonzero(np.frombuffer(text.encode("utf-8", "surrogatepass"), np.uint8) == ord("\n")))


def _rest_of_record(stream: io.TextIOWrapper, text: str, number: int) -> str:
    """Read on to the end of the line, and of a quoted cell that holds line breaks."""
    longest = limits.LINE_CHARACTERS
    rest = stream.readline(longest)
    quotes = ('"' in text and text.count('"')) + rest.count('"')  # looking is far quicker than counting
    last = rest
    while quotes % 2 and len(rest) < longest and (last := stream.readline(longest)):
        rest, quotes = rest + last, quotes + last.count('"')
    if len(last) == longest:
        raise Unreadable("the line is too long to be a row of a table", number + text.count("\n"))
    return rest
