"""Meter data as delivered and received kWh by meter id, which the meter mappings turn into resources' energy."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import polars as pl

from wesm.core.calendar import INTERVAL_MINUTES, PER_DAY, interval_label
from wesm.core.errors import comma_list
from wesm.core.frames import left_join
from wesm.core.units import divide, int64, int128
from wesm.importing.day_rows import DayRows
from wesm.importing.kinds.interval_split import QUARTER_HOUR, StepOfDay, in_trading_intervals, split_energy, sum_energy
from wesm.importing.kinds.meter_quality import QUALITY_COLUMNS, with_values_in_force
from wesm.importing.kinds.midnight_readings import MidnightReadings
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Day
from wesm.importing.reading.codes import Code
from wesm.importing.reading.faults import Faults
from wesm.importing.reading.layouts import Column
from wesm.importing.reading.text import Table
from wesm.importing.series_files import AlternativeLayout
from wesm.registry.models import Meter, MeterMapping
from wesm.registry.models.meters import LOSS_FACTOR

KWH_CHANNEL = replace(cells.POSITIVE_ENERGY, in_thousandths=True)
QUARTERS_IN_A_ROW = 4  # fewer may well be a correction of five-minute readings

ONE_SIDED = (
    "on a day when a meter was exchanged, these readings replace values and are not added to them. "
    "If the other meter has readings at those times, load both together"
)


class MeterReadings(AlternativeLayout):
    def rows(self, file: str, table: Table, faults: Faults, notes: list[str]) -> Iterator[pl.DataFrame]:
        midnights = MidnightReadings()
        for block in super().rows(file, table, faults, notes):
            yield _with_intervals(midnights.hold_back(block))
        if (resolved := midnights.resolve_dates(file, faults, notes)) is not None:
            yield _with_intervals(resolved)

    def to_standard_rows(self, day: DayRows) -> pl.DataFrame:
        mappings = _mappings(day)
        day.add_faults(
            day.rows.join(mappings, on="meter", how="anti").unique(["upload", "meter"], keep="first"),
            lambda row: f"meter {row['meter']} is mapped to no resource on {day.date}",
        )
        rows = _with_lengths(day, day.rows.join(mappings, on="meter", maintain_order="left"))
        net = int128(pl.col("delivered") - pl.col("received")) * pl.col("factor")
        rows = rows.with_columns(metered=int64(divide(net, LOSS_FACTOR.one)))
        rows = rows.select("upload", "file_line", "meter", "resource", "interval", "length", "metered", "method")
        rows = split_energy(rows, "metered")
        rows = _sums_by_resource(day, day.deduplicate(rows, ["meter"], ["metered"]), mappings)
        return in_trading_intervals(day, rows, ["resource"], "metered")


def _with_intervals(rows: pl.DataFrame) -> pl.DataFrame:
    interval = pl.col("day").cast(pl.Int32) * PER_DAY + pl.col("steps") - 1
    return rows.with_columns(interval=interval.cast(pl.Int32)).drop("day", "steps")


def _mappings(day: DayRows) -> pl.DataFrame:
    """Return the day's meter mappings as a frame.

    `factor` is the loss factor, negative where the received channel is injection.
    """
    when = day.span.first_day
    rows = [
        (
            mapping.meter.code,
            mapping.resource.code,
            LOSS_FACTOR.scaled(mapping.loss_factor) * (1 if mapping.direction == mapping.Direction.DELIVERED else -1),
            mapping.minutes and mapping.minutes // INTERVAL_MINUTES,
            mapping.valid_from == when,
            mapping.valid_to == when,
        )
        for mapping in MeterMapping.objects.on(when).select_related("meter", "resource")
    ]
    schema: dict[str, Any] = {
        "meter": pl.Categorical,
        "resource": pl.Categorical,
        "factor": pl.Int64,
        "mapped_length": pl.Int32,
        "starts": pl.Boolean,
        "ends": pl.Boolean,
    }
    starts, ends = pl.col("starts"), pl.col("ends")
    has_exchange = starts.any() & ends.any() & ((starts | ends).sum() > 1)
    # Each meter that is replaced during the day has a successor, and an interval needs a reading of either.
    pairs = pl.min_horizontal((starts & ~ends).sum(), (ends & ~starts).sum()).clip(lower_bound=1)
    return pl.DataFrame(rows, schema, orient="row").with_columns(
        is_exchanged=has_exchange.over("resource") & (starts | ends),
        exchanges=(pairs * has_exchange).over("resource"),
    )


def _with_lengths(day: DayRows, rows: pl.DataFrame) -> pl.DataFrame:
    """Add the `length` of each reading: as its mapping gives it, or as the meter's day in that file shows."""
    times, on_quarter = pl.col("interval").unique().sort(), pl.col("interval") % QUARTER_HOUR == QUARTER_HOUR - 1
    meters = rows.group_by("upload", "meter").agg(
        pl.first("file_line", "mapped_length"),
        quarters=on_quarter.all(),
        in_a_row=(times.diff(QUARTERS_IN_A_ROW - 1) == QUARTER_HOUR * (QUARTERS_IN_A_ROW - 1)).any(),
        count=times.len(),
        extent=times.max() - times.min() + 1,
    )
    inferred = pl.when(~pl.col("quarters")).then(1).when("in_a_row").then(QUARTER_HOUR)
    meters = meters.with_columns(length=pl.coalesce("mapped_length", inferred).cast(pl.Int32))
    day.add_faults(
        meters.filter(pl.col("length").is_null()),
        lambda row: (
            f"the readings of meter {row['meter']} on {day.date} do not show whether each covers 5 or 15 minutes. "
            "Give the minutes in its mapping"
        ),
    )
    guessed = meters.filter(pl.col("mapped_length").is_null())
    part_days = guessed.filter(pl.col("count") < PER_DAY // QUARTER_HOUR, length=QUARTER_HOUR)
    day.warn(part_days, "meter", "part of a day, on quarter-hours only, was read as 15-minute data")
    with_gaps = guessed.filter(pl.col("count") < pl.col("extent"), length=1)
    day.warn(with_gaps, "meter", "read as five-minute data, with gaps")
    for position in meters.filter(length=QUARTER_HOUR)["upload"].unique():
        day.uploads[position].findings.notes.add("readings on quarter-hours were taken to cover 15 minutes each")
    rows = rows.join(meters.select("upload", "meter", "length"), on=["upload", "meter"], maintain_order="left")
    fits = on_quarter | (pl.col("length") == 1)
    day.add_faults(
        rows.filter(~fits),
        lambda row: (
            f"{interval_label(row['interval'])} does not end a quarter-hour, and {row['meter']} is a 15-minute meter"
        ),
    )
    return rows.filter(fits).drop_nulls("length")


def _sums_by_resource(day: DayRows, rows: pl.DataFrame, mappings: pl.DataFrame) -> pl.DataFrame:
    """Add up each resource's meters, all of which must have been read, but for one that replaces another that day."""
    needed = mappings.group_by("resource").agg(pl.first("exchanges"), lasting=(~pl.col("is_exchanged")).sum())
    sums = sum_energy(day, rows, ["resource"], "metered").join(needed, on="resource", maintain_order="left")
    exchanged = rows.join(mappings.filter("is_exchanged"), on="meter", how="semi")
    _warn_of_one_sided_exchanges(day, exchanged)
    counts = exchanged.group_by("interval", "resource").agg(exchanged=pl.len())
    sums = left_join(sums, counts, ("interval", "resource")).with_columns(pl.col("exchanged").fill_null(0))
    whole = (pl.col("parts") - pl.col("exchanged") == pl.col("lasting")) & (pl.col("exchanged") >= pl.col("exchanges"))
    short = sums.filter(~whole).sort("interval").with_columns(times=pl.len().over("resource"))
    short = short.unique("resource", keep="first")
    absent = defaultdict(list)
    unread = short.join(mappings, on="resource").join(rows, on=["meter", "interval"], how="anti")
    unread = unread.filter(~pl.col("is_exchanged") | (pl.col("exchanged") < pl.col("exchanges")))
    for resource, meter in unread.select("resource", "meter").iter_rows():
        absent[resource].append(meter)
    day.add_faults(
        short,
        lambda row: (
            f"{row['resource']} has no reading of meter {comma_list(sorted(absent[row['resource']]))} at "
            f"{interval_label(row['interval'])}, and is short in {row['times']} of that day's intervals. "
            "Load all of its meters together"
        ),
    )
    return sums.filter(whole).drop("parts", "lasting", "exchanges", "exchanged")


def _warn_of_one_sided_exchanges(day: DayRows, exchanged: pl.DataFrame) -> None:
    """Warn where the readings of an old and a new meter may have come in separate loads, and so do not add up."""
    alone = exchanged.filter(pl.col("meter").n_unique().over("resource") == 1)
    if not alone.is_empty():
        replacing = with_values_in_force(alone, day).filter(pl.col("metered") != pl.col("metered_now"))
        day.warn(replacing, "meter", ONE_SIDED)


METER_READINGS = MeterReadings(
    (
        Column("seil", Code(Meter), "meter", also=("sein",)),
        Column("bdate", Day(), "day"),
        Column("time", StepOfDay(), "steps"),
        Column("kwh_del", KWH_CHANNEL, "delivered"),
        Column("kwh_rec", KWH_CHANNEL, "received"),
        *QUALITY_COLUMNS,
    ),
    unused=tuple(f"{name}_{way}" for name in ("kw", "kvar", "kvarh") for way in ("del", "rec")),
)
