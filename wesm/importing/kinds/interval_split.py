"""Splitting or summing energy into a day's trading intervals, with the total kept exact."""

from collections.abc import Sequence

import polars as pl

from wesm.core.calendar import INTERVAL_MINUTES, PER_HOUR, interval_label
from wesm.core.units import int64, int128
from wesm.importing.day_rows import DayRows
from wesm.importing.reading.cells import TimeOfDay

QUARTER_HOUR = 3  # in five-minute intervals, like every `length`


class StepOfDay(TimeOfDay):
    """A time-of-day cell, parsed as five-minute steps from midnight."""

    def parse(self, text: str) -> int:
        steps, rest = divmod(super().parse(text), INTERVAL_MINUTES)
        if rest:
            raise ValueError("is not the end of a five-minute interval")
        return steps


def split_energy(rows: pl.DataFrame, energy: str) -> pl.DataFrame:
    """Split each row's energy over the `length` intervals ending with `interval`. The last gets the remainder."""
    whole, length, back = pl.col(energy), pl.col("length"), pl.col("back")
    part = whole.abs() // length * whole.sign()  # towards zero, so that the last never has the other sign
    return (
        rows.with_columns(back=pl.int_ranges(length - 1, -1, -1, dtype=pl.Int32))
        .explode("back")
        .with_columns(
            pl.col("interval") - back,
            pl.when(back == 0).then(whole - part * (length - 1)).otherwise(part).alias(energy),
        )
        .drop("back", "length")
    )


def in_trading_intervals(day: DayRows, rows: pl.DataFrame, key: Sequence[str], energy: str) -> pl.DataFrame:
    """Return five-minute rows as they are or, under the hourly rules, added up into hours."""
    if day.rule_set.step == 1:
        return rows
    rows = day.deduplicate(rows, key, [energy])
    hours = sum_energy(day, rows.with_columns(pl.col("interval") // PER_HOUR * PER_HOUR + PER_HOUR - 1), key, energy)
    day.add_faults(
        hours.filter(pl.col("parts") < PER_HOUR),
        lambda row: (
            f"{' '.join(dict.fromkeys(row[name] for name in key))} has only {row['parts'] * INTERVAL_MINUTES} minutes "
            f"of the hour to {interval_label(row['interval'])}, and its day is under the hourly rules"
        ),
    )
    return hours.filter(parts=PER_HOUR).drop("parts")


def sum_energy(day: DayRows, rows: pl.DataFrame, key: Sequence[str], energy: str) -> pl.DataFrame:
    """Sum the energy for each key and interval, counting the rows in `parts`. A sum keeps its first row's file line."""
    group = [*key, "interval"]
    if rows["upload"].n_unique() > 1:
        pairs = rows.select(pl.first("upload").over(group).alias("first"), "upload").unique()
        day.merged |= {(first, other) for first, other in pairs.iter_rows() if first != other}
    grouped = rows.group_by(group, maintain_order=True)
    method = [pl.min("method")] if "method" in rows else []  # a sum is an estimate if any part is
    sums = grouped.agg(pl.first("upload", "file_line"), int128(energy).sum(), *method, parts=pl.len())
    return sums.with_columns(int64(energy))
