"""The columns of a kind of file: recognising them by the header, and reading rows through them."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property, lru_cache, partial
from typing import Any

import polars as pl

from wesm.core.errors import counted
from wesm.core.units import ENERGY, POWER, PRICE
from wesm.importing.reading import stated_units
from wesm.importing.reading.cells import Cell, IntervalEnd, Number, plain
from wesm.importing.reading.codes import Code
from wesm.importing.reading.conventions import Question, Survey
from wesm.importing.reading.faults import Faults, Unreadable, quoted
from wesm.importing.reading.headings import BRACKETED, positions, squashed, units_in
from wesm.importing.reading.rows import TOTALS, content, note_left_out
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import Table
from wesm.marketdata.models import Rank

# An interval's end may come in two columns, with these names.
SPLIT = ("interval_end", "time_interval")
DATES = ("date", "tradingdate", "tradingday", "deliverydate", "intervaldate", "intervalenddate", "enddate", "day")
TIMES = ("time", "intervaltime", "intervalendtime", "endtime", "timeending")
DATE_WORDS = re.compile(
    r"(?<![a-z])(dated?|day|valid|validity|effective|effectivity|since|until|expiry|expires|expiration|as.?of)(?![a-z])"
    r"|^(from|to|starts?|ends?|period|month|year)$"
    r"|(valid|effective)(from|to)|(start|end|effective|trading)date"
)
WRITTEN_MIDNIGHT = "written_midnight"  # a column that marks the rows whose own time column says 00:00
UNIT_HEADINGS = ("unit", "units", "uom", "unitofmeasure")
IGNORED_DATES = "these columns look like dates but were ignored, so they do not limit the days that a row holds for"


@dataclass(frozen=True)
class Column:
    heading: str
    cell: Cell
    field: str = ""  # our name for it, if that is not the heading
    optional: bool = False  # the file may lack it, or leave it empty
    may_be_empty: bool = False  # the file must have it, but may leave it empty
    also: tuple[str, ...] = ()

    def __hash__(self) -> int:
        return hash(self.heading)  # and not of every field, which is slow

    @property
    def name(self) -> str:
        return self.field or self.heading

    @cached_property
    def spellings(self) -> list[str]:
        names = [squashed(heading) for heading in (self.heading, *self.also)]
        return names + [name.replace("mwh", "kwh") for name in names if "mwh" in name]

    def position_in(self, header: list[str]) -> int | None:
        if split := self.split_in(header):
            return split[0]
        return _first(self.spellings, header)

    def split_in(self, header: list[str]) -> tuple[int, int] | None:
        """Return the positions of the date and the time of day, if the file has them in separate columns."""
        if self.heading not in SPLIT:
            return None
        whole, day, clock = (_first(names, header) for names in (self.spellings, DATES, TIMES))
        if whole is not None and day is not None and clock is not None:
            return None
        day, clock = whole if day is None else day, whole if clock is None else clock
        return None if day is None or clock is None or day == clock else (day, clock)

    def cell_in(self, table: Table, at: int) -> Cell:
        """Return the cell type for the unit that the heading and the row of units give."""
        heading, unit = table.header[at], stated_units.symbol_of(table.units.get(at, ""))
        if unit in stated_units.SYMBOLS and (named := re.findall("[km]wh", squashed(heading))):
            stated_units.refuse_others([unit], named[-1:], "the row of units", table.header_line)
        written = table.units.get(at) if table.units.get(at, "").lower() == unit else unit
        return self.cell_under(f"{heading} ({written})" if unit else heading, table.header_line)

    def cell_under(self, heading: str, line: int | None) -> Cell:
        """Return the cell type for the unit that the file's heading gives. Raise if that unit cannot be converted."""
        cell, units, ours = self.cell, units_in(heading), set(plain(self.heading).split("_"))
        if isinstance(cell, Number):
            ours |= {"/mwh", "/mw"} if cell.unit == PRICE else {cell.unit.symbol.lower()}
            if "mwh" in ours and "kwh" not in ours and "kwh" in squashed(heading):
                cell, units = replace(cell, in_thousandths=True), units - {"kwh"}
            if cell.in_thousandths and "kwh" in squashed(BRACKETED.sub("", heading)):
                ours.discard("mwh")
            if "ramp" in ours and "/h" in heading.lower():
                units.add("MW an hour")
            if "percent" in ours:
                cell, units = replace(cell, suffix="%"), units - {"%"}
        elif not isinstance(cell, IntervalEnd):
            return cell
        if others := sorted(unit.replace("/", "per ") for unit in units - ours):
            raise Unreadable(
                f"the column {quoted(heading)} says {others[0]}, which {self.heading} is not in. Convert its values",
                line,
            )
        return cell


def like_dates(headings: Iterable[str]) -> list[str]:
    """Return the headings that seem to name a date. Ignoring one may apply a row to days that it was not meant for."""
    return [each for each in headings if DATE_WORDS.search(plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", each)))]


def _first(names: tuple[str, ...] | list[str], header: list[str]) -> int | None:
    known = positions(tuple(header))
    return next((known[name][0] for name in names if name in known), None)


@dataclass(frozen=True)
class Layout:
    """The columns of one form of a kind of file.

    A subclass whose columns depend on the header need only override `found_in` and `missing_from`.
    """

    columns: tuple[Column, ...]
    unused: tuple[str, ...] = ()  # headings that we expect and have no use for
    defaults: dict[str, Any] = field(default_factory=dict)
    rank: Callable[[Source, list[str]], Rank] = lambda source, notes: Rank.FINAL

    def found_in(self, table: Table) -> dict[Column, int]:
        return dict(self._found_under(tuple(table.header)))

    @cached_property
    def _found_under(self) -> Callable[[tuple[str, ...]], dict[Column, int]]:
        """Remembers the last few headers, since each of a load's files is tried against every layout."""

        @lru_cache(maxsize=8)
        def found(header: tuple[str, ...]) -> dict[Column, int]:
            return {column: at for column in self.columns if (at := column.position_in(list(header))) is not None}

        return found

    def missing_from(self, table: Table) -> list[str]:
        found = self.found_in(table)
        return [column.heading for column in self.columns if not column.optional and column not in found]

    def number_positions(self, table: Table) -> list[int]:
        return [at for column, at in self.found_in(table).items() if isinstance(column.cell, Number)]

    def check_header(self, table: Table) -> list[str]:
        """Refuse a header that could be misread. Returns the headings that will be ignored."""
        found, known = self.found_in(table), positions(tuple(table.header))
        used = {at for column, first in found.items() for at in column.split_in(table.header) or [first]}
        cells, titled = (
            [column.cell_in(table, at) for column, at in found.items()],
            stated_units.in_titles(table.preamble),
        )
        of_prices = {unit for unit in titled if unit.startswith("/")}
        stated_units.refuse_others(titled - of_prices, _quantity_units(cells), "the title", table.header_line)
        if any(isinstance(cell, Number) and cell.unit == PRICE for cell in cells):
            stated_units.refuse_others(of_prices - {"/mw"}, ["/mwh"], "the title", table.header_line)
        for column in found:
            matched = next((known[name] for name in column.spellings if name in known), [])
            if len(matched) > 1:
                raise Unreadable(f"the header has {column.heading} twice", table.header_line)
        if twice := [at for at in used if len(known[squashed(table.header[at])]) > 1]:
            raise Unreadable(f"the header has {quoted(table.header[twice[0]])} twice", table.header_line)
        absent = [column.heading for column in self.columns if column not in found]
        expected = set(map(squashed, self.unused))
        unknown = [name for at, name in enumerate(table.header) if name and at not in used]
        unknown = [heading for heading in unknown if squashed(heading) not in expected]
        for heading in unknown:
            if meant := get_close_matches(plain(heading), absent, 1, 0.8):
                raise Unreadable(f"the column {quoted(heading)} is unknown. Is it {meant[0]}?", table.header_line)
        return unknown

    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        """Yield blocks of the valid rows, with `file_line` and a typed column for each one that the file has."""
        placed = [_Placed(column, at, table) for column, at in self.found_in(table).items()]
        questions = {question for each in placed for question in each.cell.questions}
        asked = {each: partial(_texts, placed, each) for each in sorted(questions, key=lambda each: each.convention)}
        survey = Survey(table.conventions, asked, lambda: table.blocks(Faults()), table.notes.add)
        quantity_units = _quantity_units(each.cell for each in placed)
        rounded, told = 0, set[str]()
        for block in table.blocks(faults):
            _check_column_of_units(table, block, quantity_units)
            conventions = survey.conventions_for(block)
            cells = {each: each.cell.following(conventions) for each in placed}
            values = {each: each.values_if_clean(block, cell) for each, cell in cells.items()}
            reads = {each: each.read(block, cell) for each, cell in cells.items() if values[each] is None}
            values |= {each: read["value"] for each, read in reads.items()}
            typed = {"file_line": block["file_line"], **{each.column.name: values[each] for each in placed}}
            if split := next((each for each in placed if each.is_split), None):
                typed[WRITTEN_MIDNIGHT] = split.midnights(block)
            rows = pl.DataFrame(typed)
            if reads:
                sound = _reported(reads, block, file, table, faults, told)
                rounded += sum(int((read["rounded"] & sound).sum()) for read in reads.values() if "rounded" in read)
                rows, block = rows.filter(sound), block.filter(sound)
            if any(isinstance(each.cell, Code) and each.cell.may_be_new for each in placed):
                for line in _totals(block)["file_line"].head(1):
                    table.notes.add(f"line {line} looks like a total, but is a valid record and was loaded as one")
            yield rows
        in_footers = stated_units.in_titles(table.footers) & stated_units.SYMBOLS.keys()
        stated_units.refuse_others(in_footers, quantity_units, "a footer", None)
        if any(isinstance(each.cell, Number) and each.cell.in_thousandths for each in placed):
            table.notes.add("kWh were converted to MWh")
        notes += [note for note in table.notes if note not in notes]
        if rounded:
            notes.append(f"{counted(rounded, 'number')} had more decimals than are kept, and were rounded")


def _quantity_units(cells: Iterable[Cell]) -> set[str]:
    quantities = (cell for cell in cells if isinstance(cell, Number) and cell.unit in (ENERGY, POWER))
    return {"kwh" if cell.in_thousandths else cell.unit.symbol.lower() for cell in quantities}


def _check_column_of_units(table: Table, block: pl.DataFrame, ours: set[str]) -> None:
    """Refuse a row whose `unit` is not that of its values. Any other text there is ignored, as it may name a plant."""
    if ours and (at := _first(UNIT_HEADINGS, table.header)) is not None:
        for line, text in (
            block.select("file_line", str(at))
            .drop_nulls()
            .unique(str(at), keep="first", maintain_order=True)
            .iter_rows()
        ):
            stated = {stated_units.symbol_of(text)} & stated_units.SYMBOLS.keys()
            stated_units.refuse_others(stated, ours, f"the column {quoted(table.header[at])}", line)


class _Placed:
    """A layout's column, bound to its position in one table."""

    def __init__(self, column: Column, at: int, table: Table) -> None:
        self.column = column
        self.cell = column.cell_in(table, at)
        self._positions = column.split_in(table.header) or (at,)
        self._heading = " and ".join(table.header[each] for each in self._positions)
        self._is_required = not (column.optional or column.may_be_empty)
        self.is_split = len(self._positions) > 1

    def midnights(self, block: pl.DataFrame) -> pl.Series:
        clock = block[str(self._positions[-1])].str.contains(
            r"(?i)^(0[0:.,h]*|12[0:.]*\s*a\.? ?m\.?)\s*(h|hrs|pht|\+08:?00)?$"
        )
        return clock.fill_null(False)

    def text(self, block: pl.DataFrame) -> pl.Series:
        if not self.is_split:
            return block[str(self._positions[0])]
        day, clock = (pl.col(str(at)) for at in self._positions)
        bare_day = day.str.replace(r"(?i)[ T](0?0:00(:00)?|12:00(:00)? ?AM)$", "")
        both = pl.concat_str(bare_day, clock.fill_null("(empty)"), separator=" ")
        # Either column may hold the whole of it, with the other there for people.
        whole = pl.when(clock.str.contains(r"\d[-/]\w+[-/]\d")).then(clock).when(bare_day.str.contains(":")).then(day)
        return block.select(pl.coalesce(whole, both, clock)).to_series()

    def values_if_clean(self, block: pl.DataFrame, cell: Cell) -> pl.Series | None:
        text = self.text(block)
        return None if self._is_required and text.has_nulls() else cell.values_if_clean(text)

    def read(self, block: pl.DataFrame, cell: Cell) -> pl.DataFrame:
        text = self.text(block)
        read = cell.read(text)
        bad = read["complaint"].is_not_null()
        if self._is_required:
            bad |= text.is_null()
        heading = block["heading"] if "heading" in block else pl.lit(self._heading)
        return read.with_columns(block["file_line"], text=text, bad=bad, heading=heading)

    def report(self, bad: pl.DataFrame, file: str, faults: Faults, told: set[str]) -> None:
        """Add a fault for each bad cell. A complaint that one option would settle is reported once for the file."""
        complaint = pl.col("complaint")
        settled_by_option = complaint.str.contains(" --", literal=True).fill_null(False)
        bad = bad.sort("file_line").filter(
            ~settled_by_option | (complaint.is_first_distinct() & ~complaint.is_in(told))
        )
        told.update(bad.filter(settled_by_option)["complaint"])
        faults.add_rows(file, bad, _bad_cell)


def _reported(
    reads: dict[_Placed, pl.DataFrame], block: pl.DataFrame, file: str, table: Table, faults: Faults, told: set[str]
) -> pl.Series:
    """Report the block's bad cells, unless their row is a total. Return which of its rows are sound."""
    sound = ~pl.DataFrame({str(at): read["bad"] for at, read in enumerate(reads.values())}).max_horizontal()
    if not sound.all():
        totals = _totals(block.filter(~sound))
        note_left_out(totals, table.notes)
        for each, read in reads.items():
            each.report(read.filter("bad").join(totals, on="file_line", how="anti"), file, faults, told)
    return sound


def _bad_cell(row: dict[str, Any]) -> str:
    return f"{row['heading']} {quoted(row['text'])} {row['complaint']}" if row["text"] else f"{row['heading']} is empty"


def _texts(placed: list[_Placed], question: Question, block: pl.DataFrame) -> list[pl.Series]:
    return [each.text(block) for each in placed if question in each.cell.questions]


def _totals(block: pl.DataFrame) -> pl.DataFrame:
    """Return the rows that look like totals.

    Such a row is left out only if it cannot be data, since TOTAL may be somebody's code.
    """
    rows = block.select("file_line", text=content(pl.concat_list(pl.exclude("file_line"))))
    return rows.filter(pl.col("text").str.contains(TOTALS))
