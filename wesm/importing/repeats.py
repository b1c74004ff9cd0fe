"""Noting which values a file only repeated. They are not stored twice, but must outlive a withdrawal of the first."""

from collections.abc import Iterator

import polars as pl

from wesm.core.calendar import Span
from wesm.marketdata.in_force import in_force
from wesm.marketdata.models import Repeat, SubmittedSeries
from wesm.marketdata.write_conflicts import repeated_spans


def repeats_of_rows(model: type[SubmittedSeries], day: Span, rows: pl.DataFrame) -> Iterator[Repeat]:
    """Yield an unsaved `Repeat` for each `submission` whose values these rows repeat."""
    for (source,), part in rows.group_by("submission"):
        cells = part.select(*model.key, "interval").unique().sort(*model.key, "interval")
        stretch = (pl.col("interval") - pl.int_range(pl.len())).alias("stretch")  # constant over consecutive intervals
        spans = cells.group_by(*model.key, stretch).agg(first=pl.min("interval"), last=pl.max("interval"))
        columns = spans.drop("stretch").to_dict(as_series=False)
        yield Repeat(source_id=source, series=model.__name__, first_interval=day.first, spans=columns)


def repeated_values(model: type[SubmittedSeries], repeat: Repeat) -> pl.DataFrame:
    day = Span.day_containing(repeat.first_interval)
    rows = in_force(model, day, [repeat.source_id]).join(repeated_spans(model, repeat), on=model.key)
    return rows.filter(pl.col("interval").is_between("first", "last")).drop("first", "last", "submission")
