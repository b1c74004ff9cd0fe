"""The binary format of a stored series. The SQL function `series_values` reads it too, so it must never change.

The first byte is a width, from 1 to 8. Then come the values, as big-endian signed integers of that many bytes: one for
each interval, or a single one that holds for them all. The lowest number of that width stands for null.
A `bigint[]` would be twice the size, and PostgreSQL would parse every element on the way in and out.
"""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np
import polars as pl
import pyarrow as pa

from wesm.core.column_arithmetic import max_magnitude

NULL = -(2**63)


def positions_in_ranges(starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Return the numbers in each range, end to end."""
    ends = np.cumsum(lengths, dtype=np.int64)
    return np.arange(ends[-1] if len(ends) else 0) + np.repeat(starts - (ends - lengths), lengths)


def pack(values: pl.Series, starts: np.ndarray, lengths: np.ndarray) -> pa.Array:
    """Encode a column of 64-bit integers as a packed series for each row."""
    if values.null_count() == len(values):
        width, numbers, varies = 1, np.full(len(starts), _null_marker(1)), np.zeros(len(starts), bool)
    elif values.has_nulls():
        width = _width_of(values)
        numbers, varies = _numbers_to_store(values.fill_null(_null_marker(width)), starts, lengths)
    else:
        numbers, varies = _numbers_to_store(values, starts, lengths)
        width = _width_of(pl.Series(numbers))
    counts = np.where(varies, lengths, 1)
    if len(counts) and (counts == counts[0]).all():
        body = _encode_rows(numbers.reshape(len(counts), -1), width)
    else:
        body = np.insert(_encode_rows(numbers[None], width)[0, 1:], (np.cumsum(counts) - counts) * width, width)
    offsets = np.append(0, np.cumsum(1 + counts * width))
    return pa.Array.from_buffers(pa.large_binary(), len(starts), [None, pa.py_buffer(offsets), pa.py_buffer(body)])


def _width_of(values: pl.Series) -> int:
    return max_magnitude(values).bit_length() // 8 + 1


def _numbers_to_store(values: pl.Series, starts: np.ndarray, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the numbers to store, and which rows vary. A row that does not has only its first number stored."""
    numbers, differs = values.to_numpy(), np.empty(len(values), bool)
    np.not_equal(numbers[1:], numbers[:-1], out=differs[1:])
    differs[starts] = False
    if not differs.any():
        return numbers[starts], differs[starts]
    if (varies := np.logical_or.reduceat(differs, starts)).all():
        return numbers, varies
    is_stored = np.repeat(varies, lengths)
    is_stored[starts] = True
    return numbers[is_stored], varies


def _encode_rows(rows: np.ndarray, width: int) -> np.ndarray:
    """Return, for each row of numbers, the width and then the last `width` bytes of each number in big-endian order."""
    whole, body, done = rows.astype(">i8", order="C"), np.empty((len(rows), 1 + rows.shape[1] * width), np.uint8), 0
    body[:, 0] = width
    for size in (8, 4, 2, 1) if rows.size else ():  # NumPy copies these sizes several times as fast as others
        if width & size:
            piece = np.ndarray(rows.shape, f"u{size}", whole, 8 - width + done, whole.strides)
            np.ndarray(rows.shape, f"u{size}", body, 1 + done, (body.shape[1], width))[:] = piece
            done += size
    return body


def unpack(stored: Sequence[bytes], lengths: np.ndarray) -> pl.Series:
    """Decode packed series into one column of their values, end to end."""
    count = int(lengths.sum())
    if stored and len(stored[0]) == 1 + stored[0][0] and stored.count(stored[0]) == len(stored):  # such as all nulls
        (number,) = _decode_rows(stored[:1]).tolist()
        return pl.repeat(None if number == NULL else number, count, dtype=pl.Int64, eager=True)
    parts = [_decode_rows(list(rows)) for _, rows in groupby(stored, itemgetter(0))]
    numbers = parts[0] if len(parts) == 1 else np.concatenate([np.zeros(0, np.int64), *parts])
    if len(numbers) < count:
        counts = (np.array(list(map(len, stored))) - 1) // list(map(itemgetter(0), stored))
        numbers = np.repeat(numbers, np.repeat(np.where(counts == 1, lengths, 1), counts))
    values = pl.Series(numbers)
    return values.set(values == NULL, None) if numbers.min(initial=0) == NULL else values


def _decode_rows(rows: Sequence[bytes]) -> np.ndarray:
    """Return the values of rows of one width."""
    width = rows[0][0]
    # Eight bytes are read at each value, and the shift drops those that belong to the next.
    if len(sizes := set(map(len, rows))) == 1:  # so the widths can be stepped over
        (size,) = sizes
        spread = np.ndarray((len(rows), (size - 1) // width), ">i8", b"".join([*rows, bytes(8)]), 1, (size, width))
    else:
        body = b"".join([*map(itemgetter(slice(1, None)), rows), bytes(8)])
        spread = np.ndarray((len(body) - 8) // width, ">i8", body, strides=width)
    numbers = spread.astype(np.int64, order="C").ravel()
    numbers >>= 64 - 8 * width
    if numbers.min() == _null_marker(width):
        numbers[numbers == _null_marker(width)] = NULL
    return numbers


def _null_marker(width: int) -> int:
    return -(2 ** (8 * width - 1))
