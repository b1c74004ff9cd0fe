"""The parameters and holidays in force on a day."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from settlement.billing.business_days import Calendar
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import Parameter

HOLIDAY, NO_HOLIDAY = "holiday", "not_a_holiday"
SCHEMA = {"parameter": pl.String, "value": pl.String, "valid_from": pl.Date, "source": pl.String, "meaning": pl.String}


def parameters_and_holidays(day: date) -> pl.DataFrame:
    """Return a row for each parameter's value on the day, by name, and then one for each holiday of the day's year.

    A holiday's `parameter` is "holiday", its `value` its name, and its `valid_from` its day. One that is only
    estimated, or was struck out, has "not_a_holiday".
    """
    # In order of date, so that the latest one stays.
    values = {each.name: each for each in Parameter.objects.filter(name__in=CATALOGUE).exclude(valid_from__gt=day)}
    rows = [
        (name, each.value, each.valid_from, each.source, CATALOGUE[name].meaning)
        for name, each in sorted(values.items())
    ]
    for when, each in Calendar().listed_days(date(day.year, 1, 1), date(day.year, 12, 31)).items():
        kind, meaning = (HOLIDAY, "Not a business day") if each.is_holiday else (NO_HOLIDAY, "An ordinary day")
        rows.append((kind, each.name, when, each.status.value, meaning))
    return pl.DataFrame(rows, SCHEMA, orient="row")


def parameters(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    if run is not None:
        raise WesmError("This table holds the values in force, and takes no run. A run's page lists its own inputs.")
    if span.first_day != span.last_day:
        raise WesmError(f"Parameters are in force by the day. Name one day, such as {span.last_day}.")
    yield parameters_and_holidays(span.first_day).with_columns(pl.col("valid_from").cast(pl.String))


TABLES = {"parameters": parameters}
