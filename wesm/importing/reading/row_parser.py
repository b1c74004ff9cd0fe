"""Parsing a table's blocks of text into typed rows, with a fault for each invalid cell."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Any

import polars as pl

from wesm.core.errors import pluralize
from wesm.core.option_names import OPTION_IN_WORDS
from wesm.core.units import ENERGY, POWER
from wesm.importing.reading import stated_units
from wesm.importing.reading.cells import Cell, Number
from wesm.importing.reading.codes import Code
from wesm.importing.reading.conventions import Ambiguity, ConventionDetector
from wesm.importing.reading.faults import Faults, quoted
from wesm.importing.reading.headings import first_position
from wesm.importing.reading.rows import TOTALS, joined_cells, note_left_out
from wesm.importing.reading.text import Table

MIDNIGHT_TEXT = r"(?i)^(0[0:.,h]*|12[0:.]*\s*a\.? ?m\.?)\s*(h|hrs|pht|\+08:?00)?$"
WRITTEN_MIDNIGHT = "written_midnight"  # a column that marks the rows whose own time column says 00:00
UNIT_HEADINGS = ("unit", "units", "uom", "unitofmeasure")


@dataclass(frozen=True, eq=False)
class ColumnParser:
    """A layout's column, bound to its position in one table."""

    name: str
    cell: Cell
    positions: tuple[int, ...]  # two, where the date and the time of day have a column each
    heading: str  # as the file has it
    is_required: bool

    def text(self, block: pl.DataFrame) -> pl.Series:
        if len(self.positions) == 1:
            return block[str(self.positions[0])]
        day, clock = (pl.col(str(at)) for at in self.positions)
        bare_day = day.str.replace(r"(?i)[ T](0?0:00(:00)?|12:00(:00)? ?AM)$", "")
        both = pl.concat_str(bare_day, clock.fill_null("(empty)"), separator=" ")
        # Either column may hold the whole of it, with the other there for people.
        whole = pl.when(clock.str.contains(r"\d[-/]\w+[-/]\d")).then(clock).when(bare_day.str.contains(":")).then(day)
        return block.select(pl.coalesce(whole, both, clock)).to_series()

    def values_if_clean(self, block: pl.DataFrame, cell: Cell) -> pl.Series | None:
        text = self.text(block)
        return None if self.is_required and text.has_nulls() else cell.values_if_clean(text)

    def read(self, block: pl.DataFrame, cell: Cell) -> pl.DataFrame:
        text = self.text(block)
        read = cell.read(text)
        bad = read["complaint"].is_not_null()
        if self.is_required:
            bad |= text.is_null()
        heading = block["heading"] if "heading" in block else pl.lit(self.heading)
        return read.with_columns(block["file_line"], text=text, bad=bad, heading=heading)


def parse_rows(
    columns: list[ColumnParser], file: str, table: Table, faults: Faults, notes: list[str]
) -> Iterator[pl.DataFrame]:
    ambiguities = {ambiguity for each in columns for ambiguity in each.cell.ambiguities}
    in_order = sorted(ambiguities, key=attrgetter("convention"))
    texts = {each: partial(_ambiguous_texts, each, columns) for each in in_order}
    detector = ConventionDetector(table.conventions, texts, lambda: table.blocks(Faults()), table.notes.add)
    units = quantity_units(each.cell for each in columns)
    rounded, reported = 0, set[str]()
    for block in table.blocks(faults):
        _check_unit_column(table, block, units)
        conventions = detector.conventions_for(block)
        cells = {each: each.cell.with_conventions(conventions) for each in columns}
        values = {each: each.values_if_clean(block, cell) for each, cell in cells.items()}
        reads = {each: each.read(block, cell) for each, cell in cells.items() if values[each] is None}
        values |= {each: read["value"] for each, read in reads.items()}
        typed = {"file_line": block["file_line"], **{each.name: values[each] for each in columns}}
        if split := next((each for each in columns if len(each.positions) > 1), None):
            typed[WRITTEN_MIDNIGHT] = block[str(split.positions[1])].str.contains(MIDNIGHT_TEXT).fill_null(False)
        rows = pl.DataFrame(typed)
        if reads:
            valid = ~pl.DataFrame({each.name: read["bad"] for each, read in reads.items()}).max_horizontal()
            if not valid.all():
                note_left_out(totals := _total_rows(block.filter(~valid)), table.notes)
                for read in reads.values():
                    bad = read.filter("bad").join(totals, on="file_line", how="anti")
                    _report_bad_cells(bad, file, faults, reported)
            lines = [read["file_line"].filter(read["rounded"] & valid) for read in reads.values() if "rounded" in read]
            rounded += sum(map(len, lines))
            if table.rounded_lines is not None:
                table.rounded_lines.extend(lines)
            rows, block = rows.filter(valid), block.filter(valid)
        if any(isinstance(each.cell, Code) and each.cell.may_be_new for each in columns):
            for line in _total_rows(block)["file_line"].head(1):
                table.notes.add(f"line {line} looks like a total, but is a valid record and was loaded as one")
        yield rows
    in_footers = stated_units.units_in_titles(table.footers) & stated_units.SYMBOLS.keys()
    stated_units.check_units(in_footers, units, "a footer", None)
    if any(isinstance(each.cell, Number) and each.cell.in_thousandths for each in columns):
        table.notes.add("kWh were converted to MWh")
    notes += [note for note in table.notes if note not in notes]
    notes += rounding_notes(rounded)


def rounding_notes(count: int) -> list[str]:
    return [f"{pluralize(count, 'number')} had more decimals than are kept, and were rounded"] if count else []


def quantity_units(cells: Iterable[Cell]) -> set[str]:
    quantities = (cell for cell in cells if isinstance(cell, Number) and cell.unit in (ENERGY, POWER))
    return {"kwh" if cell.in_thousandths else cell.unit.symbol.lower() for cell in quantities}


def _check_unit_column(table: Table, block: pl.DataFrame, expected: set[str]) -> None:
    """Refuse a row whose `unit` is not that of its values. Any other text there is ignored, as it may name a plant."""
    if expected and (at := first_position(UNIT_HEADINGS, table.header)) is not None:
        texts = block.select("file_line", str(at)).drop_nulls().unique(str(at), keep="first", maintain_order=True)
        for line, text in texts.iter_rows():
            stated = {stated_units.symbol_of(text)} & stated_units.SYMBOLS.keys()
            stated_units.check_units(stated, expected, f"the column {quoted(table.header[at])}", line)


def _report_bad_cells(bad: pl.DataFrame, file: str, faults: Faults, reported: set[str]) -> None:
    """Add a fault for each bad cell. A complaint that one option would resolve is `reported` once for the file."""
    complaint = pl.col("complaint")
    names_option = complaint.str.contains(OPTION_IN_WORDS.pattern).fill_null(False)
    bad = bad.sort("file_line").filter(~names_option | (complaint.is_first_distinct() & ~complaint.is_in(reported)))
    reported.update(bad.filter(names_option)["complaint"])
    faults.add_rows(file, bad, _bad_cell_message)


def _bad_cell_message(row: dict[str, Any]) -> str:
    return f"{row['heading']} {quoted(row['text'])} {row['complaint']}" if row["text"] else f"{row['heading']} is empty"


def _ambiguous_texts(ambiguity: Ambiguity, columns: list[ColumnParser], block: pl.DataFrame) -> list[pl.Series]:
    return [each.text(block) for each in columns if ambiguity in each.cell.ambiguities]


def _total_rows(block: pl.DataFrame) -> pl.DataFrame:
    """Return the rows that look like totals. One is left out only if it is invalid, since TOTAL may be a code."""
    rows = block.select("file_line", text=joined_cells(pl.concat_list(pl.exclude("file_line"))))
    return rows.filter(pl.col("text").str.contains(TOTALS))
