"""Writing a frame as series rows, by binary COPY."""

import numpy as np
import polars as pl
import pyarrow as pa
from django.db import connection
from django.db.models import Model
from pgpq import ArrowToPostgresBinaryEncoder
from psycopg import sql

from wesm.series.code_lookup import ids_of
from wesm.series.models import Series
from wesm.series.packing import pack

ROWS_PER_BATCH = 100


def write_series(model: type[Series], frame: pl.DataFrame, **owner_ids: int | pl.Series) -> None:
    """Store a frame that has the model's labels and series, in order of label and then of `interval`.

    An owner is one for them all, or one for each of the frame's rows.
    """
    if frame.is_empty():
        return
    owners = {name: np.broadcast_to(np.asarray(ids, np.int64), frame.height) for name, ids in owner_ids.items()}
    starts = _row_starts(frame, model, [each for each in owner_ids.values() if isinstance(each, pl.Series)])
    lengths = np.diff(starts, append=frame.height)
    heads = frame[starts]
    columns = {
        "first_interval": pa.array(heads["interval"].to_numpy(), pa.int32()),
        "length": pa.array(lengths, pa.int16()),
        **{name: pa.array(ids[starts]) for name, ids in owners.items()},
    }
    for label in model.labels:
        if related := model.model_of_label(label):
            columns[f"{label}_id"] = ids_of(heads[label], related).to_arrow()
        else:
            columns[label] = pa.array(heads[label].to_list(), pa.string())
    for name, field in model.series_fields().items():
        values = frame[name] if frame[name].dtype == field.dtype else frame[name].cast(field.dtype)
        columns[name] = pack(values.to_physical().cast(pl.Int64) if field.terms else values, starts, lengths)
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
