"""Cursor pagination of exported tables. A national month is too large to read whole, count or skip through."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import polars as pl

from wesm.core.calendar import Span
from wesm.core.errors import WesmError

Source = Callable[[Span], Iterator[pl.DataFrame]]
Filters = Mapping[str, list[str]]  # the values wanted in each column, in upper case

END = "interval_end"
MOST_ROWS_READ = 200_000  # a filter that matches little gets a short page, and not a slow one


@dataclass(frozen=True)
class Place:
    """A cursor position: the rows from `interval` on, less the first `skip`.

    A table of sums over the span moves only by `skip`.
    """

    interval: int
    skip: int = 0


def page_of(source: Source, span: Span, at: Place, limit: int, filters: Filters) -> tuple[pl.DataFrame, Place | None]:
    """Return a page of rows, and the position of the next page, or None after the last."""
    kept, read, stop, following = [], 0, at.skip + limit, None
    for frame in source(Span(at.interval, span.last)):
        kept.append(_matching(frame, filters))
        read += frame.height
        if sum(map(len, kept)) > stop:
            break
        if read >= MOST_ROWS_READ and END in frame.columns:
            last = Span.parse(frame[END][-1]).last
            following = Place(last + 1) if last < span.last else None
            break
    rows = pl.concat(kept, how="vertical_relaxed") if kept else pl.DataFrame()
    if rows.height > stop and END in rows.columns:
        end = rows[END][stop]
        following = Place(Span.parse(end).first, int((rows[END].head(stop) == end).sum()))
    elif rows.height > stop:
        following = Place(at.interval, stop)
    return rows.slice(at.skip, limit), following


def _matching(frame: pl.DataFrame, filters: Filters) -> pl.DataFrame:
    for name, values in filters.items():
        if name not in frame.columns:
            raise WesmError(f'This table has no column "{name}" to filter on. It has {", ".join(frame.columns)}.')
        frame = frame.filter(pl.col(name).cast(pl.String).str.to_uppercase().is_in(values))
    return frame
