"""From series rows to a frame, without a Python object for each value."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import BinaryField, F, Func, QuerySet

from wesm.series.models import SeriesField

# PostgreSQL's binary form of a one-dimensional array: a header, then a size before each value.
HEADER_BYTES = 20
ELEMENT = np.dtype([("size", ">i4"), ("value", ">i8")])
# Sent in place of null, so that every element has the same width.
ABSENT = -(2**63)


def read_series(rows: QuerySet[Any], series: Iterable[str] | None = None, **extra: str) -> pl.DataFrame:
    """The rows as a frame of `interval`, the labels as codes, and the series named (by default, all).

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
    fetched = _fetch(rows.values_list(*(lookup for lookup, _ in heads.values()), *(_sent(fields[n]) for n in names)))
    columns = list(zip(*fetched, strict=True)) or [()] * (len(heads) + len(names))
    head = pl.DataFrame(
        pl.Series(name, values, dtype) for (name, (_, dtype)), values in zip(heads.items(), columns, strict=False)
    )
    lengths = head["length"].to_numpy()
    row = np.repeat(np.arange(head.height), lengths)
    step = np.arange(len(row)) - (np.cumsum(lengths) - lengths)[row]
    values = [_unpacked(fields[n], sent, lengths) for n, sent in zip(names, columns[len(heads) :], strict=True)]
    return head.drop("length")[row].with_columns(pl.col("interval") + pl.Series(step, dtype=pl.Int32), *values)


def _sent(field: SeriesField) -> Func:
    without_nulls = f"array_replace(%(expressions)s, NULL, '{ABSENT}')" if field.optional else "%(expressions)s"
    return Func(F(field.name), template=f"array_send({without_nulls})", output_field=BinaryField())


def _fetch(query: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """Run a query with binary results; Django would have the arrays sent as hexadecimal text."""
    try:
        statement, parameters = query.query.sql_with_params()
    except EmptyResultSet:
        return []
    connection.ensure_connection()
    with connection.wrap_database_errors, psycopg.Cursor(connection.connection) as cursor:
        return cursor.execute(statement.encode(), parameters, binary=True).fetchall()


def _unpacked(field: SeriesField, sent: Sequence[bytes], lengths: np.ndarray) -> pl.Series:
    sizes = np.array([(len(array) - HEADER_BYTES) // ELEMENT.itemsize for array in sent], dtype=np.int64)
    packed = np.frombuffer(b"".join(memoryview(array)[HEADER_BYTES:] for array in sent), ELEMENT)
    repeats = np.repeat(np.where(sizes == 1, lengths, 1), sizes)
    values = pl.Series(field.name, np.repeat(packed["value"].astype(np.int64), repeats))
    if field.optional:
        values = values.set(values == ABSENT, None)
    return pl.Series(field.name, field.terms, field.dtype).gather(values) if field.terms else values
