"""Matching and grouping the rows of frames by interval and code.

Intervals and codes are both small whole numbers underneath, so a table indexed by the two finds a row about five
times as fast as a join, which has to hash them.
"""

from collections.abc import Sequence

import numpy as np
import polars as pl

Key = tuple[str, str]  # "interval", and a categorical or enum column
NOT_FOUND = 2**32 - 1
MAX_SLOTS_PER_ROW = 8


def left_join(rows: pl.DataFrame, other: pl.DataFrame, on: Key) -> pl.DataFrame:
    """Left-join `other` onto the rows by interval and code, keeping their order."""
    if rows.height == other.height and all(rows[key].equals(other[key]) for key in on):
        return rows.hstack(other.drop(on))
    return rows.hstack(other.drop(on)[row_positions(rows.select(on), other.select(on))])


def row_positions(wanted: pl.DataFrame, keys: pl.DataFrame) -> pl.Series:
    """Return the row number in `keys` of each wanted interval and code, or null. `keys` must not repeat."""
    if wanted.is_empty() or keys.is_empty():
        return pl.repeat(None, wanted.height, dtype=pl.UInt32, eager=True)
    intervals, codes = (column.to_physical().to_numpy() for column in keys)
    wanted_intervals, wanted_codes = (column.to_physical().to_numpy() for column in wanted)
    start, end = min(intervals.min(), wanted_intervals.min()), max(intervals.max(), wanted_intervals.max())
    length = int(end - start + 1)
    table = np.full((max(int(codes.max()), int(wanted_codes.max())) + 1) * length, NOT_FOUND, np.uint32)
    table[_cells(intervals, codes, start, length)] = np.arange(keys.height, dtype=np.uint32)
    found = pl.Series(table.take(_cells(wanted_intervals, wanted_codes, start, length)))
    return found.set(found == NOT_FOUND, None) if found.max() == NOT_FOUND else found


def _cells(intervals: np.ndarray, codes: np.ndarray, start: int, length: int) -> np.ndarray:
    cells = np.subtract(intervals, start, dtype=np.intp)
    if codes.any():
        cells += np.multiply(codes, length, dtype=np.intp)
    return cells


def group_numbers(keys: pl.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return the number of each row's group, counting from zero, and the position of one row of each group."""
    slots, size = np.zeros(keys.height, np.intp), 1
    for key in keys if keys.height else ():
        codes = key.rank("dense") if key.dtype == pl.String else key.to_physical()
        numbers = (codes.cast(pl.Int64).fill_null(-1) if codes.has_nulls() else codes).to_numpy()
        if (width := int(numbers.max()) - int(lowest := numbers.min()) + 1) > 1:
            if size > 1:
                slots *= width
                slots += numbers - lowest
            else:
                np.subtract(numbers, lowest, out=slots)
            size *= width
    if size > MAX_SLOTS_PER_ROW * keys.height:  # too sparse for a table
        _, sample_rows, numbers = np.unique(slots, return_index=True, return_inverse=True)
        return numbers, sample_rows
    table, head = np.full(size, -1), slots[:size]
    table[head] = np.arange(len(head))  # which often finds every group
    if (table >= 0).all():
        return slots, table
    table[slots] = np.arange(keys.height)
    sample_rows = table[used := np.flatnonzero(table >= 0)]
    table[used] = np.arange(len(used))
    return table.take(slots), sample_rows


def extents_by(rows: pl.DataFrame, keys: Sequence[str]) -> pl.DataFrame:
    """Return each distinct key, with its `first` and `last` interval."""
    numbers, sample_rows = group_numbers(rows.select(keys) if keys else rows.select(pl.repeat(0, pl.len())))
    intervals = rows["interval"].to_numpy()
    first, last = intervals[sample_rows], intervals[sample_rows]
    np.minimum.at(first, numbers, intervals)
    np.maximum.at(last, numbers, intervals)
    return pl.DataFrame([*rows[sample_rows].select(keys), pl.Series("first", first), pl.Series("last", last)])


def distinct_rows(keys: pl.DataFrame) -> pl.DataFrame:
    """Return each distinct row once."""
    return keys[group_numbers(keys)[1]]


def distinct_codes(codes: pl.Series) -> pl.Series:
    """Return each code once. This is quick where equal ones are adjacent, as in a series."""
    return codes.rle().struct.field("value").unique().alias(codes.name)
