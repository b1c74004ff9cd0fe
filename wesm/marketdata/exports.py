"""The tables of `wesm export` that hold the values in force."""

from collections.abc import Iterator

import polars as pl

from wesm.core.calendar import Span
from wesm.core.csv_tables import export_frame
from wesm.core.errors import WesmError
from wesm.core.units import ENERGY
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import BcqSeries, MeterSeries, SubmittedSeries


def meter_table(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    for rows in _values_by_day(MeterSeries, span, run):
        yield export_frame(rows.rename({"metered": "mwh"}), ("resource",), mwh=ENERGY, submission=None)


def bcq_table(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    others = dict.fromkeys(("reference", "line_rental_payer", "submission"))
    for rows in _values_by_day(BcqSeries, span, run):
        yield export_frame(rows.rename({"quantity": "mwh"}), ("seller", "buyer"), mwh=ENERGY, **others)


def _values_by_day(model: type[SubmittedSeries], span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    if run is not None:
        raise WesmError(
            "This table holds the values in force, and takes no run. A run's own are in lines and contracts."
        )
    return (in_force(model, day, submissions_for(model, day)) for day in span.by_day())


TABLES = {"meter": meter_table, "bcqs": bcq_table}
