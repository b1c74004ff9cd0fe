"""The columns of a kind of file: recognising them by the header, and reading rows through them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

import polars as pl

from wesm.errors import counted
from wesm.marketdata.models import Rank
from wesm.marketdata.reading.cells import Cell, plain
from wesm.marketdata.reading.faults import Faults, Unreadable, quoted
from wesm.marketdata.reading.sources import Source
from wesm.marketdata.reading.text import Table


@dataclass(frozen=True)
class Column:
    heading: str
    cell: Cell
    field: str = ""  # our name for it, if that is not the heading
    optional: bool = False  # the file may lack it, or leave it empty
    may_be_empty: bool = False  # the file must have it, but may leave it empty
    also: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.field or self.heading

    def position_in(self, header: list[str]) -> int | None:
        return next((header.index(heading) for heading in (self.heading, *self.also) if heading in header), None)


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    unused: tuple[str, ...] = ()  # headings that we expect and have no use for
    defaults: dict[str, Any] = field(default_factory=dict)
    rank: Callable[[Source, list[str]], Rank] = lambda source, notes: Rank.FINAL

    def found_in(self, table: Table) -> dict[Column, int]:
        header = [plain(heading) for heading in table.header]
        return {column: at for column in self.columns if (at := column.position_in(header)) is not None}

    def missing_from(self, table: Table) -> list[str]:
        found = self.found_in(table)
        return [column.heading for column in self.columns if not column.optional and column not in found]

    def check_header(self, table: Table) -> list[str]:
        """Refuse a header that could be misread. Returns the headings that will be ignored."""
        found, header = self.found_in(table), [plain(heading) for heading in table.header]
        if twice := [column.heading for column, at in found.items() if header.count(header[at]) > 1]:
            raise Unreadable(f"the header has {twice[0]} twice", table.header_line)
        absent = [column.heading for column in self.columns if column not in found]
        unknown = [table.header[at] for at, name in enumerate(header) if name and at not in found.values()]
        unknown = [heading for heading in unknown if plain(heading) not in self.unused]
        for heading in unknown:
            if meant := get_close_matches(plain(heading), absent, 1, 0.8):
                raise Unreadable(f"the column {quoted(heading)} is unknown. Is it {meant[0]}?", table.header_line)
        return unknown

    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        """The faultless rows, in blocks, with `file_line` and a typed column for each one that the file has."""
        found, rounded = self.found_in(table), 0
        for block in table.blocks(faults):
            typed, sound = [block["file_line"]], pl.repeat(True, block.height, eager=True)
            for column, at in found.items():
                read = column.cell.read(block[str(at)])
                sound &= _report(column, table.header[at], block["file_line"], block[str(at)], read, file, faults)
                rounded += int(read["rounded"].sum()) if "rounded" in read else 0
                typed.append(read["value"].alias(column.name))
            yield pl.DataFrame(typed).filter(sound)
        if rounded:
            notes.append(f"{counted(rounded, 'number')} had more decimals than are kept, and were rounded")


def _report(
    column: Column, heading: str, lines: pl.Series, text: pl.Series, read: pl.DataFrame, file: str, faults: Faults
) -> pl.Series:
    """Note a column's faults. Returns which rows have none."""
    bad = read["complaint"].is_not_null()
    if not (column.optional or column.may_be_empty):
        bad |= text.is_null()
    if bad.any():
        faults.add_rows(
            file,
            pl.DataFrame({"file_line": lines, "text": text, "complaint": read["complaint"]}).filter(bad),
            lambda row: f"{heading} {quoted(row['text'])} {row['complaint']}" if row["text"] else f"{heading} is empty",
        )
    return ~bad
