"""Warnings about values that are valid but implausible. The thresholds only decide a warning, so floats will do."""

import polars as pl

from wesm.core.calendar import PER_HOUR
from wesm.core.frames import beside
from wesm.core.terms import Kind
from wesm.core.units import ENERGY, POWER, positive_part, wide
from wesm.importing.series_files import DayRows
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import MeterSeries, PriceSeries
from wesm.registry.models import Registration

BEYOND_ANY_RESOURCE_MW = 15_000
TIMES_TOO_LARGE = 100
SMALL_MW = 1  # less is station service, or noise


def about_meter(day: DayRows) -> None:
    assert day.date
    registered = Registration.objects.on(day.date).order_by().values_list("resource__code", "kind", "max_mw")
    schema = {"resource": pl.Categorical, "kind": pl.String, "capacity": pl.Float64}
    resources = pl.DataFrame(
        [(code, kind, mw and abs(float(mw))) for code, kind, mw in registered], schema, orient="row"
    )
    schedules = in_force(PriceSeries, day.span, submissions_for(PriceSeries, day.span), ["schedule"])
    rows = beside(day.rows, schedules, ("interval", "resource")).select(
        "upload",
        "resource",
        mw=pl.col("metered") / (ENERGY.one * day.rule_set.step / PER_HOUR),
        scheduled=pl.col("schedule") / POWER.one,
    )
    sums = rows.group_by("upload", "resource").agg(
        pl.col("mw", "scheduled").mean(), peak=pl.col("mw").abs().max(), most=pl.col("scheduled").abs().max()
    )
    sums = sums.join(resources, on="resource")
    expected = pl.max_horizontal("most", "capacity").clip(lower_bound=SMALL_MW)
    too_large = (pl.col("peak") > BEYOND_ANY_RESOURCE_MW) | (pl.col("peak") > TIMES_TOO_LARGE * expected)
    day.doubt(sums.filter(too_large), "resource", "meter values far too large, as if they were kWh and not MWh")
    usual = pl.col("kind").replace_strict({Kind.GENERATOR.value: 1, Kind.CUSTOMER.value: -1}, default=0)
    reversed_sign = (pl.col("mw") * usual < -SMALL_MW) & (pl.col("scheduled").fill_null(0) * usual >= 0)
    day.doubt(sums.filter(reversed_sign), "resource", "a sign that looks reversed, as withdrawal is negative")


def about_bcqs(day: DayRows) -> None:
    meter = in_force(MeterSeries, day.span, submissions_for(MeterSeries, day.span))
    if not meter.is_empty():
        sold = day.rows.group_by("interval", resource="seller").agg(wide("quantity").sum(), pl.first("upload"))
        over = beside(sold, meter, ("interval", "resource")).filter(pl.col("quantity") > positive_part("metered"))
        day.doubt(over, "resource", "BCQs above what the seller's meter shows")
