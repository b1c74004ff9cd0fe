"""Reading series rows into a frame, without a Python object for each value."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
import psycopg
from django.core.exceptions import EmptyResultSet
from django.db import connection
from django.db.models import Aggregate, F, Field, QuerySet

from wesm.core.calendar import Span, merged_spans
from wesm.series.code_lookup import codes_of
from wesm.series.label_filter import LabelFilter
from wesm.series.label_lists import read_lists, stored_label_types
from wesm.series.models import Series, SeriesField, WideSeries
from wesm.series.packing import positions_in_ranges, unpack


def read_series(
    rows: QuerySet[Any], series: Iterable[str] | None = None, filters: Mapping[str, Any] | None = None, **extra: str
) -> pl.DataFrame:
    """Return the rows as a frame of `interval`, the labels as codes, and the series named (by default, all).

    `filters` may be on labels. `extra` adds whole-number fields of the rows, as in `submission="submission_id"`.
    The rows' order is kept.
    """
    model, wanted = rows.model, LabelFilter(rows.model, filters or {})
    fields = model.series_fields()
    names = list(fields if series is None else series)
    heads = {
        "interval": ("first_interval", pl.Int32),
        "length": ("length", pl.Int64),
        **{label: (label, dtype) for label, dtype in stored_label_types(model).items()},
        **{name: (lookup, pl.Int64) for name, lookup in extra.items()},
        **({"label_list": ("label_list", pl.Int64)} if issubclass(model, WideSeries) else {}),
    }
    fetched = fetch_binary(wanted.narrow(rows).values_list(*(lookup for lookup, _ in heads.values()), *names))
    columns = list(zip(*fetched, strict=True)) or [()] * (len(heads) + len(names))
    head = pl.DataFrame(
        pl.Series(name, values, dtype) for (name, (_, dtype)), values in zip(heads.items(), columns, strict=False)
    )
    counts, kept = head["length"].to_numpy(), None
    if "label_list" in head and head["label_list"].count():
        head, counts, kept = _with_a_row_for_each_key(model, head, wanted)
    lengths = head["length"].to_numpy()
    head = head.drop("length", "label_list", strict=False).with_columns(_codes(model, head[x]) for x in model.labels)
    intervals = pl.Series("interval", positions_in_ranges(head["interval"].to_numpy(), lengths), pl.Int32)
    values = (_unpack_field(fields[n], packed, counts) for n, packed in zip(names, columns[len(heads) :], strict=True))
    head = head if len(intervals) == head.height else head[np.repeat(np.arange(head.height), lengths)]
    return head.with_columns(intervals, *(each if kept is None else each.gather(kept) for each in values))


def _codes(model: type[Series], stored: pl.Series) -> pl.Series:
    target = model.model_of_label(stored.name)
    return codes_of(stored, target) if target else stored.cast(pl.Categorical)


def _with_a_row_for_each_key(
    model: type[Series], head: pl.DataFrame, wanted: LabelFilter
) -> tuple[pl.DataFrame, np.ndarray, np.ndarray | None]:
    """Return the heads by wanted key, each stored row's number of values, and which values are wanted, if not all."""
    lists = read_lists(model, set(head["label_list"].drop_nulls()))
    # The candidates are the rows' own labels, and then each list's wanted keys. No label can be named `_position`.
    parts = [head.select(*model.labels, _position=pl.lit(0, pl.Int64))]
    ranges, start = {}, head.height
    for number, keys in lists.items():
        parts.append(wanted.apply(keys.with_columns(_position=pl.int_range(keys.height))))
        ranges[number], start = (start, parts[-1].height, keys.height), start + parts[-1].height
    by_row = [ranges[number] if number else (row, 1, 1) for row, number in enumerate(head["label_list"])]
    starts, taken, stored = np.array(by_row, np.int64).T
    keys, row = pl.concat(parts)[positions_in_ranges(starts, taken)], np.repeat(np.arange(head.height), taken)
    lengths = head["length"].to_numpy()
    counts, kept = lengths * stored, None
    if (taken < stored).any():
        firsts = (np.cumsum(counts) - counts)[row] + keys["_position"].to_numpy() * lengths[row]
        kept = positions_in_ranges(firsts, lengths[row])
    return head.drop(model.labels)[row].hstack(keys).select(head.columns), counts, kept


def spans_by_key(rows: QuerySet[Any], *labels: str, **filters: Any) -> dict[tuple[Any, ...], list[Span]]:
    """Return the spans in which each combination of the labels, as stored, has values. No series is read."""
    wanted, found = LabelFilter(rows.model, filters), defaultdict[tuple[Any, ...], list[Span]](list)
    template = "range_agg(int4range(first_interval, first_interval + length))"
    merged = Aggregate(F("length"), template=template, output_field=Field())
    stored = list(wanted.narrow(rows).values_list("label_list", *labels).annotate(merged=merged))
    lists = read_lists(rows.model, {number for number, *_ in stored} - {None})
    for number, *key, ranges in stored:
        spans = [Span(each.lower, each.upper - 1) for each in ranges]
        for each in set(wanted.apply(lists[number]).select(labels).iter_rows()) if number else [tuple(key)]:
            found[each] += spans
    return {key: merged_spans(spans) if len(spans) > 1 else spans for key, spans in found.items()}


def has_nulls(rows: QuerySet[Any], name: str) -> bool:
    """Return whether the named series has a null in any row. It is quick where most rows are alike, as with flags."""
    column = rows.values_list(name)
    # One row often settles it. It is the earliest, so that the index finds it whatever the statistics say.
    for sample in (column.order_by("first_interval")[:1], column.distinct()):
        stored = [bytes(packed) for (packed,) in fetch_binary(sample)]
        if unpack(stored, np.array([(len(each) - 1) // each[0] for each in stored])).has_nulls():
            return True
    return False


def fetch_binary(query: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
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
