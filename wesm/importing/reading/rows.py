"""Telling a table's rows from what surrounds them: empty rows, repeated titles and headers, totals and footers."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import zip_longest

import polars as pl

from wesm.core.errors import pluralize
from wesm.importing.reading import limits
from wesm.importing.reading.faults import Faults, quoted
from wesm.importing.reading.text import Notes, Table

MAX_HEADER_ROW = 50  # in rows that are not empty
BLANKS = " \t\n\r\xa0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\ufeff"
CELL_GAP = "\x1f"  # between the cells of a row that is matched as one text
_LABEL = r"((grand|sub)[ -]?)?(totals?|sum)( [^\x1f]*|:)?"
_FIGURE = r"(php|p)?[^a-z:\x1f]*(e[-+]?\d+)?|#[^\x1f]*"
TOTALS = rf"(?i)^{_LABEL}(\x1f({_FIGURE}))*$"
FOOTER = (
    r"(?i)^(#|\*|[-=_]{3}|(notes?|source|remarks?) ?:|(generated|prepared|printed|exported|end of|page)\b"
    r"|\(?\d+ (rows?|records?)\b)[^\x1f]*$"
)
SPLIT_NUMBER = r"(^|\x1f)-?[1-9]\d{0,2}\x1f\d{3}(\.\d+)?\x1f"


@dataclass(frozen=True)
class Candidate:
    """A possible table in a file, with a certain row taken as its header."""

    table: Table
    body: "Body"
    below: list[list[str]]  # the first two rows under the header

    @property
    def first_row(self) -> list[str]:
        return self.below[0] if self.below else []

    def with_units_row(self) -> "Candidate":
        """Return the table with its first row taken for the columns' units, and left out wherever it is repeated."""
        units, header = self.first_row, self.table.header
        merged = [unit or heading for unit, heading in zip_longest(units, header, fillvalue="")]  # in a workbook
        body = replace(self.body, preamble=[*self.body.preamble, units, merged])
        table = replace(self.table, blocks=body.blocks, units={at: unit for at, unit in enumerate(units) if unit})
        table.notes.add("the row under the header was read as its units")
        return Candidate(table, body, self.below[1:])


def joined_cells(cells: pl.Expr) -> pl.Expr:
    """Join a row's non-empty cells into one text."""
    joined = cells.list.join(CELL_GAP).str.replace_all(f"[{BLANKS}]*{CELL_GAP}[{BLANKS}{CELL_GAP}]*", CELL_GAP)
    return joined.str.strip_chars(BLANKS + CELL_GAP)


@dataclass(frozen=True)
class Body:
    """The rows below a table's header."""

    file: str
    header: list[str]
    preamble: list[list[str]]
    # Blocks of `file_line` and a list of `cells`. One with no ragged row or padded cell may be in columns already.
    rows: Callable[[], Iterable[pl.DataFrame]]
    notes: Notes
    commas: bool = False  # as the separator, which an unquoted 1,234 is cut in two by
    footers: list[list[str]] = field(default_factory=list)

    def blocks(self, faults: Faults) -> Iterator[pl.DataFrame]:
        limits.check_count("columns", len(self.header), limits.COLUMNS)
        for rows in self.rows():
            if "cells" not in rows:
                if not rows.select(self._may_not_be_data(lambda at: pl.col(str(at)).fill_null("")).any()).item():
                    yield rows
                    continue
                rows = rows.select("file_line", cells=pl.concat_list(pl.exclude("file_line").fill_null("")))
            suspects = rows.filter(self._may_not_be_data(_cell) | (pl.col("cells").list.len() != len(self.header)))
            if not suspects.is_empty():
                dropped = self._lines_to_drop(suspects, faults, rows["cells"].list.len().mode().min())
                rows = rows.join(dropped, on="file_line", how="anti", maintain_order="left")
            columns = (_cell(at).replace("", None).alias(str(at)) for at in range(len(self.header)))
            yield rows.select("file_line", *columns)

    def _may_not_be_data(self, cell: Callable[[int], pl.Expr]) -> pl.Expr:
        """Return a quick filter for rows that may not be data. It matches very few true rows."""
        headed = [at for at, heading in enumerate(self.header) if heading] or [0]
        first, second = cell(headed[0]), cell(headed[min(1, len(headed) - 1)])
        repeats = [row[headed[0]] for row in (self.header, *self.preamble) if len(row) > headed[0]]
        suspect = second == ""
        suspect |= first.is_in(list({"", *repeats, *map(str.upper, repeats), *map(str.lower, repeats)}))
        for at in range(headed[-1] + 1, len(self.header)):  # a trailing separator makes room for a cell with no heading
            suspect |= cell(at) != ""
        return suspect

    def _lines_to_drop(self, suspects: pl.DataFrame, faults: Faults, usual_count: object) -> pl.DataFrame:
        """Return the file lines of the suspects to leave out. Rows with too many or too few cells are reported."""
        needed = max((at for at, heading in enumerate(self.header, 1) if heading), default=1)
        cells, count, text = pl.col("cells"), pl.col("count"), pl.col("text")
        suspects = suspects.with_columns(count=cells.list.len(), text=joined_cells(cells))
        repeats = [CELL_GAP.join(filter(None, row)).lower() for row in (self.header, *self.preamble)]
        is_filler = text.str.to_lowercase().is_in(["", "eof", *repeats])
        ragged = (count < needed) | (joined_cells(cells.list.slice(needed)) != "")
        if self.commas:
            longer = (count > len(self.header)) & (count != pl.lit(usual_count))
            ragged |= longer & cells.list.join(CELL_GAP).str.contains(SPLIT_NUMBER)
        footer = ~is_filler & (text.str.contains(FOOTER) | (ragged & text.str.contains(TOTALS)))
        note_left_out(suspects.filter(footer), self.notes)
        self.footers.extend(suspects.filter(footer, text.str.contains(FOOTER))["cells"].head(MAX_HEADER_ROW).to_list())
        wrong_width = suspects.filter(ragged & ~is_filler & ~footer)
        faults.add_rows(self.file, wrong_width, lambda row: _width_fault(row["count"], needed))
        return suspects.filter(is_filler | ragged | footer).select("file_line")


def note_left_out(rows: pl.DataFrame, notes: Notes, most: int = 5) -> None:
    for line, text in rows.select("file_line", "text").head(most + 1).iter_rows():
        note = f"line {line} was left out, as a total or a footer: {quoted(text.replace(CELL_GAP, ' '))}"
        if note not in notes:
            room = sum(each.startswith("line ") for each in notes) < most
            notes.add(note if room else "more totals or footers were left out")


def _cell(at: int) -> pl.Expr:
    return pl.col("cells").list.get(at, null_on_oob=True).str.strip_chars(BLANKS)


def _width_fault(count: int, needed: int) -> str:
    hint = ". A cell that holds the separator needs quotes" if count > needed else ""
    return f"the row has {pluralize(count, 'cell')}, but the header has {needed}{hint}"
