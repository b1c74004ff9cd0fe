"""The tables of `wesm export` that hold the values in force."""

from collections.abc import Callable, Collection, Iterator
from datetime import date

import polars as pl

from wesm.core.calendar import Span
from wesm.core.csv_tables import export_frame
from wesm.core.errors import WesmError
from wesm.core.quality import QUALITY
from wesm.core.units import ENERGY, POWER, PRICE
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import BcqSeries, BindingLineSeries, MeterSeries, SubmittedSeries

ResourcesByDay = Callable[[date], Collection[str] | None]  # None: all


def meter_table(span: Span, run: int | None, resources_on: ResourcesByDay = lambda day: None) -> Iterator[pl.DataFrame]:
    for rows in _values_by_day(MeterSeries, span, run, resources_on):
        rows = rows.with_columns(mwh="metered", quality=QUALITY)
        yield export_frame(rows, ("resource",), mwh=ENERGY, submission=None, quality=None, method=None)


def bcq_table(span: Span, run: int | None, resources_on: ResourcesByDay = lambda day: None) -> Iterator[pl.DataFrame]:
    others = dict.fromkeys(("reference", "line_rental_payer", "submission"))
    for rows in _values_by_day(BcqSeries, span, run, resources_on):
        yield export_frame(rows.rename({"quantity": "mwh"}), ("seller", "buyer"), mwh=ENERGY, **others)


def binding_line_table(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    if run is not None:
        raise WesmError("This table holds the values in force, and takes no run. A dispatch run's own are in binding.")
    for day in span.by_day():
        rows = _values_of(BindingLineSeries, day, None)
        rows = rows.with_columns(binding_line=pl.col("line").cast(pl.String), limit_mw="limit")
        yield export_frame(rows, ("binding_line",), limit_mw=POWER, shadow_price=PRICE)


def _values_by_day(
    model: type[SubmittedSeries], span: Span, run: int | None, resources_on: ResourcesByDay
) -> Iterator[pl.DataFrame]:
    if run is not None:
        raise WesmError(
            "This table holds the values in force, and takes no run. A run's own are in lines and contracts."
        )
    return (_values_of(model, day, resources_on(day.first_day)) for day in span.by_day())


def _values_of(model: type[SubmittedSeries], day: Span, resources: Collection[str] | None) -> pl.DataFrame:
    rows = in_force(model, day, submissions_for(model, day))
    return rows if resources is None else rows.filter(pl.any_horizontal(pl.col(*model.key).is_in(list(resources))))


# Those that are by resource, of which a member may read its own rows.
RESOURCE_TABLES = {"meter": meter_table, "bcqs": bcq_table}
TABLES = {**RESOURCE_TABLES, "binding-lines": binding_line_table}
