"""Checking the market operator's published average prices against ours."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import polars as pl

from settlement.runs.exports import averages_by_day
from wesm.core.calendar import Span, interval_label, interval_labels
from wesm.core.units import PRICE
from wesm.importing.kinds.operator_schedules import AVERAGES
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.options import Options
from wesm.importing.reading.sources import Source, find_sources
from wesm.importing.reading.table_finder import find_tables

PRICE_TOLERANCE = Decimal("0.01")  # the operator averages unrounded figures, and publishes rounded ones
OUR_COLUMNS = {"lwap": "load_weighted", "gwap": "generator_weighted"}
KEY = ("interval", "region", "average")


def has_published_averages(path: Path, options: Options) -> bool:
    """Return whether the file, or any in the folder or zip, has the header of published averages."""
    for source in find_sources([path], Faults(), [], options=options):
        try:
            tables = find_tables(source, list(AVERAGES.values()), [])
        except Unreadable:
            continue  # the next reader reports the cause
        if any(not layout.missing_columns(table) for table in tables for layout in AVERAGES.values()):
            return True
    return False


def reconcile_averages(path: Path, span: Span, tolerance: Decimal, options: Options) -> tuple[pl.DataFrame, int]:
    """Return the averages that differ by more than the tolerance, largest first, and how many were compared.

    One that we lack, as nothing was scheduled there, is shown empty and comes first.
    """
    faults = Faults("Nothing was compared")
    sources = find_sources([path], faults, [], options=options)
    frames = [frame for source in sources for frame in _read_averages(source, span, faults)]
    if not (faults.count or sum(map(len, frames))):
        faults.add(str(path), None, "there must be some averages")
    faults.refuse_if_any()
    theirs = pl.concat(frames)
    for (name,), twice in theirs.filter(~pl.struct(KEY).is_first_distinct()).group_by("file"):
        faults.add_rows(name, twice, lambda row: "this average is given twice")
    faults.refuse_if_any()

    joined = theirs.join(pl.concat(_our_averages(span)), on=KEY, how="left")
    joined = joined.with_columns(difference=pl.col("theirs") - pl.col("ours"))
    size = pl.col("difference").abs()
    differing = joined.filter(size.is_null() | (size > PRICE.scaled(tolerance)))
    differing = differing.sort(size, *KEY, descending=[True, False, False, False])
    figures = PRICE.decimals_of(pl.col("theirs", "ours", "difference"))
    return differing.select(interval_labels(differing["interval"]), "region", "average", figures), joined.height


def _read_averages(source: Source, span: Span, faults: Faults) -> Iterator[pl.DataFrame]:
    name = source.name
    try:
        for table in find_tables(source, list(AVERAGES.values()), []):
            name = source.sheet_label(table.sheet)
            matching = {average: layout for average, layout in AVERAGES.items() if not layout.missing_columns(table)}
            if not matching:
                raise Unreadable("the header needs TIME_INTERVAL, REGION_NAME, and LWAP or GWAP", table.header_line)
            for average, layout in matching.items():
                for block in layout.rows(name, table, faults, []):
                    outside = block.filter(~span.as_filter())
                    faults.add_rows(name, outside, lambda row: f"{interval_label(row['interval'])} is outside {span}")
                    yield block.drop_nulls("price").select(
                        "file_line",
                        "interval",
                        pl.col("region").cast(pl.String),
                        average=pl.lit(average),
                        theirs="price",
                        file=pl.lit(name),
                    )
    except Unreadable as error:
        faults.add(name, error.line, str(error))


def _our_averages(span: Span) -> Iterator[pl.DataFrame]:
    for averages in averages_by_day(span):
        for average, column in OUR_COLUMNS.items():
            yield averages.select("interval", "region", average=pl.lit(average), ours=pl.col(column).cast(pl.Int64))
