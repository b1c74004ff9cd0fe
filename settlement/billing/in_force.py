"""The parameters and holidays in force on a day."""

from datetime import date

import holidays
import polars as pl

from settlement.billing.models import Holiday
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import Parameter

HOLIDAY = "holiday"
SCHEMA = {"parameter": pl.String, "value": pl.String, "valid_from": pl.Date, "source": pl.String, "meaning": pl.String}


def parameters_and_holidays(day: date) -> pl.DataFrame:
    """Return a row for each parameter's value on the day, by name, and then one for each holiday of the day's year.

    A holiday's `parameter` is "holiday", its `value` its name, and its `valid_from` its day.
    """
    # In order of date, so that the latest one stays.
    values = {each.name: each for each in Parameter.objects.filter(name__in=CATALOGUE).exclude(valid_from__gt=day)}
    rows = [
        (name, each.value, each.valid_from, each.source, CATALOGUE[name].meaning)
        for name, each in sorted(values.items())
    ]
    days = {when: (name, "National") for when, name in holidays.country_holidays("PH", years=day.year).items()}
    days |= {each.day: (each.name, "Proclaimed") for each in Holiday.objects.filter(day__year=day.year)}
    rows += [(HOLIDAY, name, when, source, "Not a business day") for when, (name, source) in sorted(days.items())]
    return pl.DataFrame(rows, SCHEMA, orient="row")
