"""Writing a frame as series rows, by binary COPY."""

import numpy as np
import polars as pl
import pyarrow as pa
from django.db import connection
from django.db.models import Model
from pgpq import ArrowToPostgresBinaryEncoder
from psycopg import sql

from wesm.series.code_lookup import ids_of
from wesm.series.label_lists import ids_of_lists
from wesm.series.models import Series, WideSeries
from wesm.series.packing import pack, positions_in_ranges

ROWS_PER_BATCH = 100
MAX_WIDE_INTERVALS, MIN_WIDE_KEYS = 24, 4  # with more intervals or fewer keys, a wide row saves little


def write_series(model: type[Series], frame: pl.DataFrame, **owner_ids: int | pl.Series) -> None:
    """Store a frame that has the model's labels and series, in order of label and then of `interval`.

    An owner is one for them all, or one for each of the frame's rows.
    """
    if frame.is_empty():
        return
    starts = _row_starts(frame, model, [each for each in owner_ids.values() if isinstance(each, pl.Series)])
    first = frame.select("interval", *model.labels)[starts]
    heads = pl.DataFrame(
        {
            "start": starts,
            "first_interval": first["interval"].cast(pl.Int32),
            "length": np.diff(starts, append=frame.height).astype(np.int16),
            **{
                name: np.broadcast_to(np.asarray(ids, np.int64), frame.height)[starts]
                for name, ids in owner_ids.items()
            },
            **{label: _stored_labels(model, first[label]) for label in model.labels},
        }
    )
    values = frame.select(pl.col(name).cast(field.dtype) for name, field in model.series_fields().items())
    shared = [*owner_ids, "first_interval", "length"]
    is_wide = (pl.col("length") <= MAX_WIDE_INTERVALS) & (pl.len().over(shared) >= MIN_WIDE_KEYS)
    if issubclass(model, WideSeries) and model.allows_wide_rows and not (short := heads.filter(is_wide)).is_empty():
        short = short.sort(*shared, *model.labels)  # so that the same keys always make the same list
        _store(model, _wide_heads(model, short, shared), _values_of(short, values))
        heads = heads.filter(~is_wide)
        values = _values_of(heads, values)
    if not heads.is_empty():
        _store(model, heads.drop("start").with_columns(count="length"), values)


def _stored_labels(model: type[Series], labels: pl.Series) -> pl.Series:
    related = model.model_of_label(labels.name)
    return ids_of(labels, related) if related else labels.cast(pl.String)


def _values_of(heads: pl.DataFrame, values: pl.DataFrame) -> pl.DataFrame:
    return values[positions_in_ranges(heads["start"].to_numpy(), heads["length"].to_numpy())]


def _wide_heads(model: type[Series], short: pl.DataFrame, shared: list[str]) -> pl.DataFrame:
    """Return a wide row for each group of short ones that have the `shared` columns alike, and are adjacent."""
    wide, labels = short.group_by(shared, maintain_order=True).len("keys"), short.select(model.labels)
    lists: list[pl.DataFrame] = []
    places, start = [], 0
    for count in wide["keys"]:
        keys, start = labels.slice(start, count), start + count
        if not (lists and keys.equals(lists[-1])):
            lists.append(keys)
        places.append(len(lists) - 1)
    return wide.select(
        *shared,
        *(pl.lit("").alias(label) for label in model.labels if not model.model_of_label(label)),
        label_list=pl.Series(ids_of_lists(model, lists), dtype=pl.Int64).gather(places),
        count=pl.col("keys").cast(pl.Int64) * pl.col("length"),
    )


def _store(model: type[Series], heads: pl.DataFrame, values: pl.DataFrame) -> None:
    """Store a row for each head, with the next `count` of the values."""
    counts = heads["count"].to_numpy().astype(np.int64)
    starts, column_names = np.cumsum(counts) - counts, {field.name: field.attname for field in model._meta.fields}
    columns = {
        column_names.get(each.name, each.name): each.to_arrow(compat_level=pl.CompatLevel.oldest())
        for each in heads.drop("count")
    }
    for name, field in model.series_fields().items():
        columns[name] = pack(values[name].to_physical().cast(pl.Int64) if field.terms else values[name], starts, counts)
    copy_rows(model, pa.table(columns))


def _row_starts(frame: pl.DataFrame, model: type[Series], owners: list[pl.Series]) -> np.ndarray:
    """Return the positions in the frame at which each stored row starts.

    A row ends where a label or an owner changes, an interval is skipped, or it reaches `max_intervals`.
    """
    interval = pl.col("interval")
    breaks = [interval.diff().ne_missing(1), interval % model.max_intervals == 0]
    breaks += [pl.col(label).ne_missing(pl.col(label).shift()) for label in model.labels]
    breaks += [pl.lit(ids.ne_missing(ids.shift())) for ids in owners]
    return frame.select(pl.any_horizontal(breaks).arg_true()).to_series().cast(pl.Int64).to_numpy()


def copy_rows(model: type[Model], rows: pa.Table) -> None:
    statement = sql.SQL("COPY {} ({}) FROM STDIN WITH (FORMAT BINARY)").format(
        sql.Identifier(model._meta.db_table), sql.SQL(", ").join(map(sql.Identifier, rows.column_names))
    )
    encoder = ArrowToPostgresBinaryEncoder(rows.schema)
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.cursor.copy(statement) as copy:
        copy.write(encoder.write_header())
        for batch in rows.to_batches(ROWS_PER_BATCH):
            copy.write(encoder.write_batch(batch))
        copy.write(encoder.finish())
