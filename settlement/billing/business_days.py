"""The Philippine business-day calendar."""

from datetime import date, timedelta
from functools import cache

import holidays

from settlement.billing.models import Holiday
from wesm.core.calendar import Span
from wesm.registry.parameters import parameters_on

SATURDAY = 5


def business_days_after(day: date, count: int) -> date:
    """Return the date `count` business days later, skipping weekends and national and proclaimed holidays."""
    national, proclaimed = _national_holidays(), set(Holiday.objects.values_list("day", flat=True))
    while count:
        day += timedelta(days=1)
        count -= day.weekday() < SATURDAY and day not in national and day not in proclaimed
    return day


def deadline(start: date, parameter: str) -> date:
    """Return `start` plus the number of business days that the named parameter gives on that day."""
    return business_days_after(start, int(parameters_on(start, [parameter])[parameter]))


def filing_deadline(period: str) -> date:
    """Return the day by which the period's monthly report is due at the ERC (§9.6.1 a).

    The audit of a quarter that ends with the period is due on the same day (§9.6.2).
    """
    return deadline(Span.of_period(period).last_day, "filing_business_days")


@cache
def _national_holidays() -> holidays.HolidayBase:
    return holidays.country_holidays("PH")
