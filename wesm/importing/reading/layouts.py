"""The columns of a kind of file: finding them in a header, and checking its units."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property, lru_cache
from typing import Any

import polars as pl

from wesm.core.units import PRICE
from wesm.importing.reading import stated_units
from wesm.importing.reading.cells import Cell, IntervalEnd, Number, normalised
from wesm.importing.reading.faults import Faults, Unreadable, quoted
from wesm.importing.reading.headings import BRACKETED, first_position, heading_key, positions_by_key, units_in
from wesm.importing.reading.row_parser import ColumnParser, parse_rows, quantity_units
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import Table
from wesm.marketdata.models import Rank

# An interval's end may come in two columns, with these names.
SPLITTABLE_HEADINGS = ("interval_end", "time_interval")
DATES = ("date", "tradingdate", "tradingday", "deliverydate", "intervaldate", "intervalenddate", "enddate", "day")
TIMES = ("time", "intervaltime", "intervalendtime", "endtime", "timeending")
DATE_WORDS = re.compile(
    r"(?<![a-z])(dated?|day|valid|validity|effective|effectivity|since|until|expiry|expires|expiration|as.?of)(?![a-z])"
    r"|^(from|to|starts?|ends?|period|month|year)$"
    r"|(valid|effective)(from|to)|(start|end|effective|trading)date"
)
IGNORED_DATES = "these columns look like dates but were ignored, so they do not limit the days that a row holds for"


@dataclass(frozen=True)
class Column:
    heading: str
    cell: Cell
    field: str = ""  # our name for it, if that is not the heading
    optional: bool = False  # the file may lack it, or leave it empty
    may_be_empty: bool = False  # the file must have it, but may leave it empty
    also: tuple[str, ...] = ()
    is_common: bool = False  # other files may have one by this name or a like one, so it is no sign of the kind

    def __hash__(self) -> int:
        return hash(self.heading)  # and not of every field, which is slow

    @property
    def name(self) -> str:
        return self.field or self.heading

    @cached_property
    def spellings(self) -> list[str]:
        names = [heading_key(heading) for heading in (self.heading, *self.also)]
        return names + [name.replace("mwh", "kwh") for name in names if "mwh" in name]

    def position_in(self, header: list[str]) -> int | None:
        if split := self.date_and_time_positions(header):
            return split[0]
        return first_position(self.spellings, header)

    def date_and_time_positions(self, header: list[str]) -> tuple[int, int] | None:
        """Return the positions of the date and the time of day, if the file has them in separate columns."""
        if self.heading not in SPLITTABLE_HEADINGS:
            return None
        whole, day, clock = (first_position(names, header) for names in (self.spellings, DATES, TIMES))
        if whole is not None and day is not None and clock is not None:
            return None
        day, clock = whole if day is None else day, whole if clock is None else clock
        return None if day is None or clock is None or day == clock else (day, clock)

    def cell_in(self, table: Table, at: int) -> Cell:
        """Return the cell type for the unit that the heading and the row of units give, or raise if it has none."""
        heading, unit = table.header[at], stated_units.symbol_of(table.units.get(at, ""))
        if unit in stated_units.SYMBOLS and (named := re.findall("[km]wh", heading_key(heading))):
            stated_units.check_units([unit], named[-1:], "the row of units", table.header_line)
        written = table.units.get(at) if table.units.get(at, "").lower() == unit else unit
        heading = f"{heading} ({written})" if unit else heading
        cell, units, expected = self.cell, units_in(heading), set(normalised(self.heading).split("_"))
        if isinstance(cell, Number):
            expected |= {"/mwh", "/mw"} if cell.unit == PRICE else {cell.unit.symbol.lower()}
            if "mwh" in expected and "kwh" not in expected and "kwh" in heading_key(heading):
                cell, units = replace(cell, in_thousandths=True), units - {"kwh"}
            if cell.in_thousandths and "kwh" in heading_key(BRACKETED.sub("", heading)):
                expected.discard("mwh")
            if "ramp" in expected and "/h" in heading.lower():
                units.add("MW an hour")
            if "percent" in expected:
                cell, units = replace(cell, suffix="%"), units - {"%"}
        elif not isinstance(cell, IntervalEnd):
            return cell
        if others := sorted(unit.replace("/", "per ") for unit in units - expected):
            fault = f"the column {quoted(heading)} says {others[0]}, which {self.heading} is not in. Convert its values"
            raise Unreadable(fault, table.header_line)
        return cell

    def parser(self, table: Table, at: int) -> ColumnParser:
        places = self.date_and_time_positions(table.header) or (at,)
        heading = " and ".join(table.header[each] for each in places)
        is_required = not (self.optional or self.may_be_empty)
        return ColumnParser(self.name, self.cell_in(table, at), places, heading, is_required)


def date_like_headings(headings: Iterable[str]) -> list[str]:
    """Return the headings that seem to name a date. Ignoring one may apply a row to days that it was not meant for."""
    return [each for each in headings if DATE_WORDS.search(normalised(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", each)))]


@dataclass(frozen=True)
class Layout:
    """The columns of one form of a kind of file.

    A subclass whose columns depend on the header need only override `find_columns` and `missing_columns`.
    """

    columns: tuple[Column, ...]
    unused: tuple[str, ...] = ()  # headings that we expect and have no use for
    defaults: dict[str, Any] = field(default_factory=dict)
    rank: Callable[[Source, list[str]], Rank] = lambda source, notes: Rank.FINAL

    def table_in_own_format(self, source: Source) -> Table | None:
        """Return the file's rows, if it is in a format of this kind's that is neither delimited nor a workbook."""
        return None

    def find_columns(self, table: Table) -> dict[Column, int]:
        return dict(self._cached_positions(tuple(table.header)))

    @cached_property
    def _cached_positions(self) -> Callable[[tuple[str, ...]], dict[Column, int]]:
        """Remembers the last few headers, since each of a load's files is tried against every layout."""

        @lru_cache(maxsize=8)
        def found(header: tuple[str, ...]) -> dict[Column, int]:
            return {column: at for column in self.columns if (at := column.position_in(list(header))) is not None}

        return found

    def missing_columns(self, table: Table) -> list[str]:
        found = self.find_columns(table)
        return [column.heading for column in self.columns if not column.optional and column not in found]

    def number_positions(self, table: Table) -> list[int]:
        return [at for column, at in self.find_columns(table).items() if isinstance(column.cell, Number)]

    def check_header(self, table: Table) -> list[str]:
        """Refuse a header that could be misread. Return the headings that will be ignored."""
        found, known = self.find_columns(table), positions_by_key(tuple(table.header))
        used = {at for column, first in found.items() for at in column.date_and_time_positions(table.header) or [first]}
        cells = [column.cell_in(table, at) for column, at in found.items()]
        titled = stated_units.units_in_titles(table.preamble)
        of_prices = {unit for unit in titled if unit.startswith("/")}
        stated_units.check_units(titled - of_prices, quantity_units(cells), "the title", table.header_line)
        if any(isinstance(cell, Number) and cell.unit == PRICE for cell in cells):
            stated_units.check_units(of_prices - {"/mw"}, ["/mwh"], "the title", table.header_line)
        for column in found:
            matched = next((known[name] for name in column.spellings if name in known), [])
            if len(matched) > 1:
                raise Unreadable(f"the header has {column.heading} twice", table.header_line)
        if twice := [at for at in used if len(known[heading_key(table.header[at])]) > 1]:
            raise Unreadable(f"the header has {quoted(table.header[twice[0]])} twice", table.header_line)
        absent = [column.heading for column in self.columns if column not in found and not column.is_common]
        expected = set(map(heading_key, self.unused))
        unknown = [name for at, name in enumerate(table.header) if name and at not in used]
        unknown = [heading for heading in unknown if heading_key(heading) not in expected]
        for heading in unknown:
            if similar := get_close_matches(normalised(heading), absent, 1, 0.8):
                raise Unreadable(f"the column {quoted(heading)} is unknown. Is it {similar[0]}?", table.header_line)
        return unknown

    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        """Yield blocks of the valid rows, with `file_line` and a typed column for each one that the file has."""
        parsers = [column.parser(table, at) for column, at in self.find_columns(table).items()]
        yield from parse_rows(parsers, file, table, faults, notes)
