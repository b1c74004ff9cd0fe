"""A resource's day of meter values, beside all that they can be compared with."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.ma import MaskedArray

from settlement.metering.checking import DayCheck
from settlement.metering.day_values import DayTerms
from settlement.metering.estimating import Estimator
from settlement.rules.meter_estimates import from_power
from wesm.core.calendar import Span
from wesm.core.quality import IS_ESTIMATED
from wesm.core.units import ENERGY
from wesm.registry.models import Resource


@dataclass(frozen=True)
class MeterChart:
    intervals: range
    series: dict[str, MaskedArray]  # MWh, by name: those that have any value
    counted: dict[str, list[int]]  # the intervals that each check counts


def meter_chart(resource: Resource, day: date, is_holiday: Callable[[date], bool]) -> MeterChart | None:
    """Return the chart, or None if the resource is not registered for the day."""
    check = DayCheck(day, DayTerms(), [resource.code])
    if not (reader := check.reader).resources:
        return None
    values, like_days = check.values, Estimator(Span.of_days(day), is_holiday).like_days(reader)
    series = {
        "Meter": values.actual,
        "Estimated": reader.as_array(check.meter.filter(IS_ESTIMATED), "metered"),
        "Check meter": values.checked,
        "Snapshots": from_power(values.snapshots, values.step),
        "Schedule": from_power(reader.values("schedule"), values.step),
        **{f"{each:%d %b}": own for each, own in like_days.items()},
    }
    return MeterChart(
        reader.intervals,
        {name: each[0] / ENERGY.one for name, each in series.items() if each.count() or name == "Meter"},
        {name: np.array(reader.intervals)[each.counted[0]].tolist() for name, each in check.outcomes.items()},
    )
