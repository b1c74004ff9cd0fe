"""The binary format of a stored series. The SQL function `series_values` reads it too, so it must never change.

The first byte is a width, from 1 to 8. Then come the values, as big-endian signed integers of that many bytes: one for
each interval, or a single one that holds for them all. The lowest number of that width stands for null.
"""

from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np
import polars as pl
import pyarrow as pa

from wesm.core.columns import largest

NULL = -(2**63)


def pack(values: pl.Series, starts: np.ndarray, lengths: np.ndarray) -> pa.Array:
    """Encode a column of 64-bit integers as a packed series for each row."""
    width = largest(values).bit_length() // 8 + 1
    numbers = values.fill_null(_lowest(width)).to_numpy()
    differs = np.append(False, numbers[1:] != numbers[:-1])
    differs[starts] = False
    varies = np.logical_or.reduceat(differs, starts)
    if not varies.any():
        numbers = numbers[starts]
    elif not varies.all():
        kept = np.repeat(varies, lengths)
        kept[starts] = True
        numbers = numbers[kept]
    body = _last_bytes(numbers, width)
    offsets = np.append(0, np.cumsum(np.where(varies, lengths, 1) * width))
    rows = pa.Array.from_buffers(pa.large_binary(), len(starts), [None, pa.py_buffer(offsets), pa.py_buffer(body)])
    return pl.select(pl.lit(bytes([width])) + pl.Series(rows)).to_series().to_arrow()


def _last_bytes(numbers: np.ndarray, width: int) -> np.ndarray:
    """Return the last `width` bytes of each number in big-endian order, end to end."""
    whole, body, done = numbers.astype(">i8"), np.empty(len(numbers) * width, np.uint8), 0
    for size in (8, 4, 2, 1):  # NumPy copies pieces of these sizes several times as fast as others
        if width & size:
            piece = np.ndarray(len(numbers), f"u{size}", whole, offset=8 - width + done, strides=8)
            np.ndarray(len(numbers), f"u{size}", body, offset=done, strides=width)[:] = piece
            done += size
    return body


def unpack(stored: Sequence[bytes], lengths: np.ndarray) -> pl.Series:
    """Decode packed series into one column of their values, end to end."""
    parts = [_numbers(list(rows), width) for width, rows in groupby(stored, itemgetter(0))]
    numbers = np.concatenate([np.zeros(0, np.int64), *parts])
    if len(numbers) < lengths.sum():
        counts = np.array([(len(row) - 1) // row[0] for row in stored])
        numbers = np.repeat(numbers, np.repeat(np.where(counts == 1, lengths, 1), counts))
    values = pl.Series(numbers)
    return values.set(values == NULL, None) if values.min() == NULL else values


def _numbers(rows: list[bytes], width: int) -> np.ndarray:
    # Eight bytes are read at each value, and the shift drops those that belong to the next.
    if sum(map(len, rows)) == len(rows) * (1 + width):  # a value a row, as from a file for each interval
        spread = np.ndarray(len(rows), ">i8", b"".join([*rows, bytes(8)]), offset=1, strides=1 + width)
    else:
        body = b"".join([*(row[1:] for row in rows), bytes(8)])
        spread = np.ndarray((len(body) - 8) // width, ">i8", body, strides=width)
    numbers = spread >> (64 - 8 * width)
    numbers[numbers == _lowest(width)] = NULL
    return numbers


def _lowest(width: int) -> int:
    return -(2 ** (8 * width - 1))
