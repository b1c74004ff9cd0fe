"""Reading series rows into a frame, without a Python object for each value."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import QuerySet

from wesm.series.models import SeriesField
from wesm.series.packing import unpack


def read_series(rows: QuerySet[Any], series: Iterable[str] | None = None, **extra: str) -> pl.DataFrame:
    """Return the rows as a frame of `interval`, the labels as codes, and the series named (by default, all).

    `extra` adds whole-number fields of the rows, as in `submission="submission_id"`. Their order is kept.
    """
    model = rows.model
    fields = model.series_fields()
    names = list(fields if series is None else series)
    heads = {
        "interval": ("first_interval", pl.Int32),
        "length": ("length", pl.Int64),
        **{label: (f"{label}__code" if model.coded_model(label) else label, pl.Categorical) for label in model.labels},
        **{name: (lookup, pl.Int64) for name, lookup in extra.items()},
    }
    fetched = _fetch(rows.values_list(*(lookup for lookup, _ in heads.values()), *names))
    columns = list(zip(*fetched, strict=True)) or [()] * (len(heads) + len(names))
    head = pl.DataFrame(
        pl.Series(name, values, dtype) for (name, (_, dtype)), values in zip(heads.items(), columns, strict=False)
    )
    lengths = head["length"].to_numpy()
    row = np.repeat(np.arange(head.height), lengths)
    step = np.arange(len(row)) - (np.cumsum(lengths) - lengths)[row]
    values = [_unpacked(fields[n], sent, lengths) for n, sent in zip(names, columns[len(heads) :], strict=True)]
    return head.drop("length")[row].with_columns(pl.col("interval") + pl.Series(step, dtype=pl.Int32), *values)


def has_nulls(rows: QuerySet[Any], name: str) -> bool:
    """Return whether the named series has a null in any row. It is quick where most rows are alike, as with flags."""
    column = rows.values_list(name)
    for sample in (column[:1], column.distinct()):  # one row often settles it
        stored = [bytes(packed) for (packed,) in _fetch(sample)]
        if unpack(stored, np.array([(len(each) - 1) // each[0] for each in stored])).has_nulls():
            return True
    return False


def _fetch(query: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """Run a query with binary results; Django would have the series sent as hexadecimal text."""
    try:
        statement, parameters = query.query.sql_with_params()
    except EmptyResultSet:
        return []
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        return cursor.execute(statement.encode(), parameters, binary=True).fetchall()


def _unpacked(field: SeriesField, stored: Sequence[bytes], lengths: np.ndarray) -> pl.Series:
    values = unpack(stored, lengths).alias(field.name)
    return pl.Series(field.name, field.terms, field.dtype).gather(values) if field.terms else values
