"""The validator of a record's dates, for forms, files and the API alike."""

from datetime import date

from django.core.exceptions import ValidationError

from wesm.core.calendar import YEARS

RECORD_YEARS = range(1900, YEARS.stop)  # a company may be older than the market
NO_END = (date(2999, 12, 31), date.max)  # as other systems write it


def check_day(day: date, stored: date | None = None) -> None:
    """Refuse a day in an implausible year, unless the record has that day already."""
    if day.year not in RECORD_YEARS and day not in (stored, *NO_END):
        years = f"{RECORD_YEARS[0]} to {RECORD_YEARS[-1]}"
        raise ValidationError(f"{day} is outside the years {years}. Write the year in full.")
