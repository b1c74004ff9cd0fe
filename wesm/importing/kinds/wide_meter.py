"""Meter data with a column for each interval."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import polars as pl
import polars.selectors as cs

from wesm.core.calendar import PER_DAY
from wesm.core.units import COUNT
from wesm.importing.day_rows import DayRows
from wesm.importing.kinds.interval_split import in_trading_intervals, split_energy
from wesm.importing.kinds.meter_quality import QUALITY_COLUMNS
from wesm.importing.kinds.wide_headings import headings_have_dates, interval_positions, read_headings
from wesm.importing.reading import cells, stated_units
from wesm.importing.reading.cells import Choice, Day, Number
from wesm.importing.reading.codes import Code
from wesm.importing.reading.faults import Faults, Unreadable, printable
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.text import Table
from wesm.importing.series_files import AlternativeLayout
from wesm.registry.models import Resource

CELLS_AT_A_TIME = 250_000
ENERGY_UNITS = {"mwh", "kwh"}
# The values are read as one column, so that all of them together decide the decimal mark.
UNPIVOTED = Layout(
    (
        Column("position", Number(COUNT, 2**31)),
        Column("mwh", cells.ENERGY, optional=True),
        Column("kwh", replace(cells.ENERGY, in_thousandths=True), optional=True),
    )
)


class WideMeter(AlternativeLayout):
    """The wide meter layout: a row for each resource and day or, with dates in the headings, for each resource."""

    def missing_columns(self, table: Table) -> list[str]:
        missing = super().missing_columns(table)
        if len(interval_positions(table)) < 2:
            return [*missing, "a column for each interval"]
        return [heading for heading in missing if heading != "date" or not headings_have_dates(table)]

    def find_columns(self, table: Table) -> dict[Column, int]:
        # Nothing unless it is wide, or it would be the best guess for every faulty header that has a resource.
        return super().find_columns(table) if len(interval_positions(table)) > 1 else {}

    def number_positions(self, table: Table) -> list[int]:
        return interval_positions(table)

    def check_header(self, table: Table) -> list[str]:
        intervals = {table.header[at] for at in interval_positions(table)}
        return [heading for heading in super().check_header(table) if heading not in intervals]

    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        headings, default_unit = read_headings(table), _default_unit(table, notes)
        notes += headings.notes
        if not (blocks := list(super().rows(file, table, faults, notes))):
            return
        lines = _line_details(pl.concat(blocks), table, default_unit)
        values = UNPIVOTED if lines["in_kwh"].any() else Layout(UNPIVOTED.columns[:-1])
        header = [column.heading for column in UNPIVOTED.columns]
        stacked = replace(table, header=header, units={}, blocks=partial(_unpivot, table, list(headings.ends), lines))
        interval = pl.col("start") + pl.col("position").replace_strict(headings.ends, return_dtype=pl.Int32)
        for block in values.rows(file, stacked, faults, notes):
            yield block.join(lines, on="file_line", maintain_order="left").select(
                "file_line",
                "resource",
                cs.by_name("quality", "method", require_all=False),
                interval=interval,
                length=pl.lit(headings.length, pl.Int32),
                metered=pl.coalesce(column.name for column in values.columns[1:]),
            )

    def to_standard_rows(self, day: DayRows) -> pl.DataFrame:
        return in_trading_intervals(day, split_energy(day.rows, "metered"), ["resource"], "metered")


def _default_unit(table: Table, notes: list[str]) -> str:
    """Return the unit of the rows that name none: as the row of units or the title says, or else MWh."""
    titled = {unit for unit in stated_units.units_in_titles(table.preamble) if not unit.startswith("/")}
    stated_units.check_units(titled, ENERGY_UNITS, "the title", table.header_line)
    below = {stated_units.symbol_of(table.units.get(at, "")) for at in interval_positions(table)}
    below = {unit for unit in below if stated_units.UNIT.fullmatch(unit)}
    for unit in sorted(below):
        stated_units.check_units([unit], titled & ENERGY_UNITS or ENERGY_UNITS, "the row of units", table.header_line)
    if len(below) > 1:
        raise Unreadable("the row of units has both kWh and MWh. Give all the values in one", table.header_line)
    if (below or titled) & ENERGY_UNITS != {"kwh"}:
        return "MWh"
    notes.append(f"the values were read as kWh, as the {'row of units' if below else 'title'} says")
    return "kWh"


def _line_details(lines: pl.DataFrame, table: Table, default_unit: str) -> pl.DataFrame:
    """Return each line's resource, the `start` that its headings count from, and whether it is `in_kwh`."""
    unit = pl.col("unit").fill_null(default_unit) if "unit" in lines else pl.lit(default_unit)
    start = pl.lit(0, pl.Int32) if headings_have_dates(table) else pl.col("day").cast(pl.Int32) * PER_DAY
    kept = cs.by_name("file_line", "resource", "quality", "method", require_all=False)
    return lines.select(kept, start=start, in_kwh=unit == "kWh")


def _unpivot(table: Table, positions: list[int], lines: pl.DataFrame, faults: Faults) -> Iterator[pl.DataFrame]:
    """Yield the table's non-empty interval cells unpivoted, one to a row."""
    names = {str(at): f"column {printable(table.header[at])}:" for at in positions}
    for block in table.blocks(Faults()):  # the first reading has noted the faults
        for part in block.iter_slices(max(CELLS_AT_A_TIME // len(positions), 1)):
            values = part.unpivot(list(map(str, positions)), index="file_line").drop_nulls("value")
            values = values.join(lines, on="file_line").sort("file_line", maintain_order=True)
            in_kwh = pl.col("in_kwh")
            texts = {"0": pl.col("variable"), "1": pl.when(~in_kwh).then("value"), "2": pl.when(in_kwh).then("value")}
            heading = pl.col("variable").replace_strict(names, return_dtype=pl.String)
            yield values.select("file_line", **texts, heading=heading)


WIDE_METER = WideMeter(
    (
        Column("resource", Code(Resource)),
        Column("date", Day(), "day", also=("day", "trading_day", "trading_date", "bdate")),
        Column("unit", Choice(["MWh", "kWh"]), optional=True, also=("units", "uom")),
        *QUALITY_COLUMNS,
    )
)
