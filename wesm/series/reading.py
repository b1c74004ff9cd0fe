"""Reading series rows into a frame, without a Python object for each value."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import QuerySet

from wesm.series.code_lookup import codes_of
from wesm.series.models import Series, SeriesField
from wesm.series.packing import unpack


def read_series(rows: QuerySet[Any], series: Iterable[str] | None = None, **extra: str) -> pl.DataFrame:
    """Return the rows as a frame of `interval`, the labels as codes, and the series named (by default, all).

    `extra` adds whole-number fields of the rows, as in `submission="submission_id"`. Their order is kept.
    """
    model = rows.model
    fields = model.series_fields()
    names = list(fields if series is None else series)
    related = {label: model.model_of_label(label) for label in model.labels}
    heads = {
        "interval": ("first_interval", pl.Int32),
        "length": ("length", pl.Int64),
        **{label: (label, pl.Int64 if target else pl.Categorical) for label, target in related.items()},
        **{name: (lookup, pl.Int64) for name, lookup in extra.items()},
    }
    fetched = _fetch(rows.values_list(*(lookup for lookup, _ in heads.values()), *names))
    columns = list(zip(*fetched, strict=True)) or [()] * (len(heads) + len(names))
    head = pl.DataFrame(
        pl.Series(name, values, dtype) for (name, (_, dtype)), values in zip(heads.items(), columns, strict=False)
    )
    head = head.with_columns(codes_of(head[label], target) for label, target in related.items() if target)
    lengths = head["length"].to_numpy()
    row = np.repeat(np.arange(head.height), lengths)
    step = np.arange(len(row)) - (np.cumsum(lengths) - lengths)[row]
    values = [_unpack_field(fields[n], packed, lengths) for n, packed in zip(names, columns[len(heads) :], strict=True)]
    return head.drop("length")[row].with_columns(pl.col("interval") + pl.Series(step, dtype=pl.Int32), *values)


def filters_by_id(model: type[Series], filters: Mapping[str, Any]) -> dict[str, Any]:
    """Return the filters, with those on a label's record turned into the ids of the records that match.

    Series are never joined to another table, because a join's plan is only as good as the statistics are fresh.
    """
    direct, on_records = {}, defaultdict[str, dict[str, Any]](dict)
    for lookup, value in filters.items():
        label, _, rest = lookup.partition("__")
        if label in model.labels and model.model_of_label(label) and rest not in ("", "in"):
            on_records[label][rest] = value
        else:
            direct[lookup] = value
    for label, lookups in on_records.items():
        matching = model.model_of_label(label)._base_manager.filter(**lookups)
        direct[f"{label}__pk__in"] = list(matching.values_list("pk", flat=True))
    return direct


def has_nulls(rows: QuerySet[Any], name: str) -> bool:
    """Return whether the named series has a null in any row. It is quick where most rows are alike, as with flags."""
    column = rows.values_list(name)
    # One row often settles it. It is the earliest, so that the index finds it whatever the statistics say.
    for sample in (column.order_by("first_interval")[:1], column.distinct()):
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


def _unpack_field(field: SeriesField, stored: Sequence[bytes], lengths: np.ndarray) -> pl.Series:
    values = unpack(stored, lengths).alias(field.name)
    return pl.Series(field.name, field.terms, field.dtype).gather(values) if field.terms else values
