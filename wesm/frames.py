"""Matching the rows of frames by interval and code.

Intervals and codes are both small whole numbers underneath, so a table indexed by the two finds a row about five
times as fast as a join, which has to hash them.
"""

import numpy as np
import polars as pl

Key = tuple[str, str]  # "interval", and a categorical or enum column


def beside(rows: pl.DataFrame, other: pl.DataFrame, on: Key) -> pl.DataFrame:
    """The rows in their order, with the other columns of the matching row of `other`, or nulls."""
    return rows.hstack(other.drop(on)[positions(rows.select(on), other.select(on))])


def positions(wanted: pl.DataFrame, keys: pl.DataFrame) -> pl.Series:
    """Where each wanted interval and code is among `keys`, which must not repeat; null if it is not there."""
    if wanted.is_empty() or keys.is_empty():
        return pl.repeat(None, wanted.height, dtype=pl.UInt32, eager=True)
    (intervals, codes), (wanted_intervals, wanted_codes) = (
        [column.to_physical().to_numpy() for column in frame] for frame in (keys, wanted)
    )
    start, end = min(intervals.min(), wanted_intervals.min()), max(intervals.max(), wanted_intervals.max())
    table = np.zeros((max(int(codes.max()), int(wanted_codes.max())) + 1, end - start + 1), np.uint32)
    table[codes, intervals - start] = np.arange(1, keys.height + 1, dtype=np.uint32)
    found = pl.Series(table[wanted_codes, wanted_intervals - start])
    return found.set(found == 0, None) - 1
