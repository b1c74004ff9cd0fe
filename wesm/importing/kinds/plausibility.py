"""Warnings about values that are valid but implausible. The thresholds only decide a warning, so floats will do."""

import polars as pl

from wesm.core.calendar import PER_DAY, PER_HOUR
from wesm.core.column_arithmetic import sums_by
from wesm.core.frames import distinct_rows, left_join, row_positions
from wesm.core.terms import Kind
from wesm.core.units import ENERGY, POWER, positive_part
from wesm.importing.day_rows import DayRows
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import MeterSeries, PriceSeries
from wesm.registry.models import Registration

BEYOND_ANY_RESOURCE_MW = 15_000
TIMES_TOO_LARGE = 100
TIMES_CAPACITY = 2
SMALL_MW = 1  # less is station service, or noise
TOLERANCE = 1.25  # a meter strays from its schedule, so a ratio need only come within this factor of one below
UNIT_MISTAKES = {
    4: "about 4 times the schedule, as if they were 15-minute energy in five-minute rows, or MW in 15-minute ones",
    12: "about 12 times the schedule, as if they were MW, or hourly MWh, and not the MWh of five minutes",
    1000: "about 1,000 times the schedule, as if they were kWh and not MWh",
    12_000: "about 12,000 times the schedule, as if they were kW and not MWh",
    0.001: "about a thousandth of the schedule, as if they were MWh and not kWh",
}
# By length in intervals: its name, and the fewest values that show it.
COARSE_LENGTHS = {PER_HOUR: ("hourly", 3), 6: ("half-hourly", 4), 3: ("15-minute", 4)}
KEY = ("interval", "resource")
FEWEST_RISES = 3
CUMULATIVE = (
    "meter values that only grow, as if they were a register's cumulative readings and not each interval's energy"
)


def check_meter_data(day: DayRows) -> None:
    assert day.date
    registered = Registration.objects.on(day.date).order_by().values_list("resource__code", "kind", "min_mw", "max_mw")
    schema = {"resource": pl.Categorical, "kind": pl.String, "capacity": pl.Float64}
    capacities = [
        (code, kind, most and float(max(abs(most), abs(least or 0)))) for code, kind, least, most in registered
    ]
    resources = pl.DataFrame(capacities, schema, orient="row")
    schedules = in_force(PriceSeries, day.span, submissions_for(PriceSeries, day.span), ["schedule"])
    rows = left_join(day.rows, schedules, KEY)
    if not (registers := _register_readings(day, rows, resources)).is_empty():
        day.warn(registers, "resource", CUMULATIVE)
        rows = rows.join(registers, on="resource", how="anti")
    sums = _check_ratios(day, rows, "meter values").join(resources, on="resource")
    peak, capacity = pl.col("peak"), pl.col("capacity")
    expected = pl.max_horizontal("most", "capacity").clip(lower_bound=SMALL_MW)
    too_large = ((peak > BEYOND_ANY_RESOURCE_MW) | (peak > TIMES_TOO_LARGE * expected)).fill_null(False)
    unexplained = sums.filter(~pl.col("explained"))
    day.warn(unexplained.filter(too_large), "resource", "meter values far too large, as if they were kWh and not MWh")
    day.warn(
        unexplained.filter(~too_large, capacity > 0, peak.round(4) >= TIMES_CAPACITY * capacity),
        "resource",
        "meter values of twice the resource's capacity or more, as if they were MW or the energy of a longer interval",
    )
    _check_coarse_values(day, "metered", "resource")
    usual = pl.col("kind").replace_strict({Kind.GENERATOR.value: 1, Kind.CUSTOMER.value: -1}, default=0)
    reversed_sign = (pl.col("mw") * usual < -SMALL_MW) & (pl.col("scheduled").fill_null(0) * usual >= 0)
    day.warn(sums.filter(reversed_sign), "resource", "a sign that looks reversed, as withdrawal is negative")


def _register_readings(day: DayRows, rows: pl.DataFrame, resources: pl.DataFrame) -> pl.DataFrame:
    """Return the resources whose values never fall, and grow too large or for half of the day."""
    size = pl.col("metered").abs() / (ENERGY.one * day.rule_set.step / PER_HOUR)
    # Nearly every resource's values fall somewhere, which shows without sorting them.
    steps = pl.col("metered").abs().diff() * pl.col("interval").diff().sign()
    growing = rows.group_by("resource").agg(grows=(steps.min() >= 0) & (steps.max() > 0)).filter("grows")
    if growing.is_empty():
        return growing
    rows = rows.join(growing, on="resource", how="semi").sort("interval")
    scheduled = pl.col("schedule").abs() / POWER.one
    ratio = pl.when(scheduled >= SMALL_MW).then(size / scheduled)
    spread = (scheduled.max() / scheduled.min()).sqrt().clip(upper_bound=TOLERANCE)
    sums = rows.group_by("resource").agg(
        pl.first("upload"),
        least_step=size.diff().min(),
        rises=(size.diff() > 0).sum(),
        peak=size.max(),
        most=scheduled.max(),
        # Values in a wrong unit grow in step with their schedule, and a register does not.
        follows_schedule=(scheduled.max() > scheduled.min()) & (ratio.max() < ratio.min() * spread),
    )
    expected = pl.max_horizontal("most", "capacity").clip(lower_bound=SMALL_MW) * TIMES_CAPACITY
    too_large = pl.col("peak") >= pl.min_horizontal(expected, BEYOND_ANY_RESOURCE_MW)
    for_long = pl.col("rises") >= PER_DAY // day.rule_set.step // 2
    return sums.join(resources, on="resource").filter(
        pl.col("least_step") >= 0,
        pl.col("rises") >= FEWEST_RISES,
        ~pl.col("follows_schedule").fill_null(False),
        too_large | (for_long & expected.is_null()),
    )


def check_schedules(day: DayRows) -> None:
    """Warn of meter data that came before its schedules, and could not be compared with them then."""
    if submissions := submissions_for(MeterSeries, day.span):
        meter = in_force(MeterSeries, day.span, submissions, ["metered"])
        _check_ratios(day, left_join(day.rows, meter, KEY), "the meter values that were loaded earlier are")


def _check_ratios(day: DayRows, rows: pl.DataFrame, subject: str) -> pl.DataFrame:
    """Warn where a wrong unit would explain a meter's ratio to its schedule. Return each resource's figures in MW."""
    metered_mw = pl.col("metered") / (ENERGY.one * day.rule_set.step / PER_HOUR)
    rows = rows.select("upload", "resource", mw=metered_mw, scheduled=pl.col("schedule") / POWER.one)
    mw, scheduled = pl.col("mw").abs(), pl.col("scheduled").abs()
    running = (scheduled >= SMALL_MW) & (mw > 0)
    sums = (
        rows.with_columns(ratio=pl.when(running).then(mw / scheduled))
        .group_by("upload", "resource")
        .agg(pl.col("mw", "scheduled").mean(), pl.median("ratio"), peak=mw.max(), most=scheduled.max())
    )
    fits = {cause: pl.col("ratio").is_between(n / TOLERANCE, n * TOLERANCE) for n, cause in UNIT_MISTAKES.items()}
    for cause, is_explained in fits.items():
        day.warn(sums.filter(is_explained), "resource", f"{subject} {cause}")
    return sums.with_columns(explained=pl.any_horizontal(fits.values()).fill_null(False))


def _check_coarse_values(day: DayRows, energy: str, *key: str) -> None:
    """Warn of five-minute rows that have energy only on the hour, or on its halves or quarters."""
    if day.rule_set.step > 1:
        return
    has_energy = pl.col(energy) != 0
    # Nearly every series has energy between the quarters, which shows without grouping its rows.
    between = sums_by(day.rows, key, count=has_energy & ((pl.col("interval") + 1) % min(COARSE_LENGTHS) != 0))
    if (suspects := between.filter(count=0)).is_empty():
        return
    aligned = {name: ((pl.col("interval") + 1) % length == 0).all() for length, (name, _) in COARSE_LENGTHS.items()}
    rows = day.rows.filter(has_energy).join(suspects, on=key, how="semi", maintain_order="left")
    series = rows.group_by(key).agg(pl.first("upload"), pl.len(), **aligned)
    for name, fewest in COARSE_LENGTHS.values():
        warning = f"values that look {name}, by their times, were each read as the energy of five minutes"
        day.warn(series.filter(name, pl.col("len") >= fewest), key[0], warning)
        series = series.filter(~pl.col(name))


def check_bcqs(day: DayRows) -> None:
    _check_coarse_values(day, "quantity", "seller", "buyer")
    meter = in_force(MeterSeries, day.span, submissions_for(MeterSeries, day.span), ["metered"])
    if not meter.is_empty():
        rows = day.rows.select("interval", "upload", "quantity", resource="seller")
        over = left_join(sums_by(rows, KEY, sold="quantity"), meter, KEY).filter(
            pl.col("sold") > positive_part("metered")
        )
        is_over = row_positions(rows.select(KEY), over.select(KEY)).is_not_null()
        sellers = distinct_rows(rows.select("upload", "resource").filter(is_over))
        day.warn(sellers, "resource", "BCQs above what the seller's meter shows")
