"""Cursor pagination of exported tables. A national month is too large to read whole, count or skip through."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from wesm.core.calendar import Span
from wesm.core.errors import WesmError

RowSource = Callable[[Span], Iterator[pl.DataFrame]]
Filters = Mapping[str, list[str]]  # the values wanted in each column, in upper case

INTERVAL_END = "interval_end"
MAX_ROWS_READ = 200_000  # a filter that matches little gets a short page, and not a slow one


@dataclass(frozen=True)
class Cursor:
    """A cursor position: the rows from `interval` on, less the first `skip`.

    A table of sums over the span moves only by `skip`.
    """

    interval: int
    skip: int = 0


def read_page(
    source: RowSource, span: Span, cursor: Cursor, limit: int, filters: Filters
) -> tuple[pl.DataFrame, Cursor | None]:
    """Return a page of rows, and the position of the next page, or None after the last."""
    kept, rows_read, stop, next_cursor = [], 0, cursor.skip + limit, None
    for frame in source(Span(cursor.interval, span.last)):
        kept.append(_matching_rows(frame, filters))
        rows_read += frame.height
        if sum(map(len, kept)) > stop:
            break
        if rows_read >= MAX_ROWS_READ and INTERVAL_END in frame.columns:
            last = Span.parse(frame[INTERVAL_END][-1]).last
            next_cursor = Cursor(last + 1) if last < span.last else None
            break
    rows = pl.concat(kept, how="vertical_relaxed") if kept else pl.DataFrame()
    if rows.height > stop and INTERVAL_END in rows.columns:
        end = rows[INTERVAL_END][stop]
        next_cursor = Cursor(Span.parse(end).first, int((rows[INTERVAL_END].head(stop) == end).sum()))
    elif rows.height > stop:
        next_cursor = Cursor(cursor.interval, stop)
    return rows.slice(cursor.skip, limit), next_cursor


def _matching_rows(frame: pl.DataFrame, filters: Filters) -> pl.DataFrame:
    for name, values in filters.items():
        if name not in frame.columns:
            raise WesmError(f'This table has no column "{name}" to filter on. It has {", ".join(frame.columns)}.')
        frame = frame.filter(pl.col(name).cast(pl.String).str.to_uppercase().is_in(values))
    return frame
