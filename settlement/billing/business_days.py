"""The Philippine business-day calendar, and the deadlines that are counted in it."""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from functools import cache

from settlement.billing.models import Holiday
from wesm.changes.findings import Finding, Level
from wesm.core.calendar import Span
from wesm.registry.parameters import DatedParameters, parameters_on

SATURDAY = 5
ESTIMATED = " (estimated)"  # how the library marks a day that nobody has proclaimed yet


class HolidayStatus(StrEnum):
    NATIONAL = "National"
    PROCLAIMED = "Proclaimed"
    ESTIMATED = "Estimated"
    STRUCK_OUT = "Struck out"


@dataclass(frozen=True)
class CalendarDay:
    name: str
    status: HolidayStatus

    @property
    def is_holiday(self) -> bool:
        return self.status in (HolidayStatus.NATIONAL, HolidayStatus.PROCLAIMED)


class Calendar:
    """The built-in holidays, overridden by staff's records. It reads those once."""

    def __init__(self) -> None:
        self._recorded_days = {
            each.day: CalendarDay(each.name, HolidayStatus.PROCLAIMED if each.observed else HolidayStatus.STRUCK_OUT)
            for each in Holiday.objects.all()
        }

    def listed_days(self, first: date, last: date) -> dict[date, CalendarDay]:
        """Return the days from `first` to `last` that are holidays, may be, or were struck out, in order."""
        years = range(first.year, last.year + 1)
        built_in = {day: each for year in years for day, each in national_holidays(year).items()}
        return {day: each for day, each in sorted((built_in | self._recorded_days).items()) if first <= day <= last}

    def is_holiday(self, day: date) -> bool:
        listed = self._recorded_days.get(day) or national_holidays(day.year).get(day)
        return bool(listed and listed.is_holiday)

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < SATURDAY and not self.is_holiday(day)

    def add_business_days(self, day: date, count: int) -> date:
        """Return the date `count` business days later."""
        while count:
            day += timedelta(days=1)
            count -= self.is_business_day(day)
        return day

    def business_day_on_or_after(self, day: date) -> date:
        return day if self.is_business_day(day) else self.add_business_days(day, 1)


@cache
def national_holidays(year: int) -> dict[date, CalendarDay]:
    import holidays  # here, since every command would wait for it

    national = holidays.country_holidays("PH", years=year, language="en_PH")  # or it would follow LANG
    days = {}
    for day in national:
        confirmed = [name for name in national.get_list(day) if not name.endswith(ESTIMATED)]
        estimated = CalendarDay(national[day].replace(ESTIMATED, ""), HolidayStatus.ESTIMATED)
        days[day] = CalendarDay("; ".join(confirmed), HolidayStatus.NATIONAL) if confirmed else estimated
    return days


def business_days_after(day: date, count: int) -> date:
    return Calendar().add_business_days(day, count)


def deadline(start: date, parameter: str) -> date:
    """Return `start` plus the number of business days that the named parameter gives on that day."""
    return business_days_after(start, int(parameters_on(start, [parameter])[parameter]))


def filing_deadline(period: str) -> date:
    return filing_deadlines([period])[period]


def filing_deadlines(periods: list[str]) -> dict[str, date]:
    """Return the day by which each period's monthly report is due at the ERC (§9.6.1 a).

    The audit of a quarter that ends with the period is due on the same day (§9.6.2).
    """
    calendar, allowed = Calendar(), DatedParameters(["filing_business_days"])
    ends = {period: Span.of_period(period).last_day for period in periods}
    return {
        period: calendar.add_business_days(end, int(allowed.on(end)["filing_business_days"]))
        for period, end in ends.items()
    }


def estimated_holiday_warnings(start: date, due: date) -> list[Finding]:
    """Return a warning for each holiday between the two days that is only estimated, and so was not counted."""
    advice = "Under Holidays, add the proclaimed day, and strike this one out if it is another."
    return [
        Finding(
            Level.WARNING,
            f"{each.name} is estimated for {day}, and counts as a business day until it is confirmed. {advice}",
        )
        for day, each in Calendar().listed_days(start + timedelta(days=1), due).items()
        if each.status == HolidayStatus.ESTIMATED
    ]
