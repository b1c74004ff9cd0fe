"""The columns by which a meter file marks its estimates, and the rule that an estimate names the value it replaces."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from wesm.core.frames import left_join
from wesm.core.quality import IS_ESTIMATED, METHODS
from wesm.core.terms import Method, Quality
from wesm.core.units import ENERGY
from wesm.importing.day_rows import DayRows, key_in_words
from wesm.importing.file_kind import Sheet
from wesm.importing.reading.cells import Text, normalised
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.layouts import Column
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import MeterSeries

# As text, since a metering provider's file may have its own terms in either.
QUALITY_COLUMNS = tuple(Column(name, Text(), optional=True, is_common=True) for name in ("quality", "method"))
QUALITIES = {"a": Quality.ACTUAL, "e": Quality.ESTIMATED} | {each.value: each for each in Quality}
KNOWN_METHODS = {normalised(each): each.value for each in Method}
MAX_WARNED = 20  # of a block's different texts
UNKNOWN_QUALITY = "these qualities are not actual, estimated, A or E, and were read as actual"
UNKNOWN_METHOD = "these methods of estimating are unknown, and were stored as other"
UNMARKED = "values with these methods were read as actual, as their quality is not estimated"


def blocks_with_methods(sheet: Sheet) -> Iterator[pl.DataFrame]:
    """Yield the sheet's rows with a `method` for each estimate, and none for any other value."""
    for block in sheet.blocks():
        if "quality" not in block and "method" not in block:
            yield block.with_columns(method=pl.lit(None, METHODS))
            continue
        texts = block.select(
            pl.col(name) if name in block else pl.lit(None, pl.String).alias(name) for name in ("quality", "method")
        )
        pairs = texts.unique(maintain_order=True)
        read = [
            _read_method(sheet, quality, method, at < MAX_WARNED) for at, (quality, method) in enumerate(pairs.rows())
        ]
        pairs = pairs.with_columns(read=pl.Series(read, dtype=METHODS))
        methods = texts.join(pairs, on=texts.columns, how="left", nulls_equal=True, maintain_order="left")["read"]
        yield block.drop("quality", strict=False).with_columns(method=methods)


def _read_method(sheet: Sheet, quality: str | None, method: str | None, warns: bool) -> str | None:
    marked, known = QUALITIES.get(normalised(quality or "a")), KNOWN_METHODS.get(normalised(method or ""))
    is_estimate = marked == Quality.ESTIMATED
    if warns and quality and not marked:
        sheet.upload.findings.warn(UNKNOWN_QUALITY, [quoted(quality)])
    elif warns and method and (not known if is_estimate else not quality):
        sheet.upload.findings.warn(UNKNOWN_METHOD if is_estimate else UNMARKED, [quoted(method)])
    return (known or Method.OTHER.value) if is_estimate else None


def with_values_in_force(estimates: pl.DataFrame, day: DayRows) -> pl.DataFrame:
    """Add the value that each row would replace, as `metered_now` and `method_now`."""
    stored = in_force(MeterSeries, day.span, submissions_for(MeterSeries, day.span))
    stored = stored.select("interval", "resource", metered_now="metered", method_now="method")
    return left_join(estimates, stored, ("interval", "resource"))


def reject_estimates_over_readings(day: DayRows) -> None:
    estimates = day.rows.filter(IS_ESTIMATED)
    if estimates.is_empty():
        return
    day.uploads[0].load.attempt.watch([MeterSeries])  # or a reading that came meanwhile would be replaced unseen
    actual = pl.col("metered_now").is_not_null() & pl.col("method_now").is_null()
    unnamed = with_values_in_force(estimates, day).filter(actual, pl.col("replaces").ne_missing(pl.col("metered_now")))
    day.add_faults(unnamed, _unnamed_value_fault)


def _unnamed_value_fault(row: dict[str, Any]) -> str:
    named = "" if row["replaces"] is None else f", and not {ENERGY.show(row['replaces'])}"
    return (
        f"{key_in_words(row, MeterSeries.key)} has the actual value {ENERGY.show(row['metered_now'])} MWh{named}. "
        "An estimate replaces it only if it gives that value under replaces"
    )
