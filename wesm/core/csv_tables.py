"""Exporting frames as CSV."""

from collections.abc import Iterable, Sequence
from typing import IO

import polars as pl

from wesm.core.calendar import labels
from wesm.core.units import Unit


def for_export(frame: pl.DataFrame, keys: Sequence[str], **units: Unit | None) -> pl.DataFrame:
    """Return a sorted frame of `interval_end`, the keys, and the named columns as exact decimals.

    A column with no unit stays as it is.
    """
    frame = frame.sort("interval", *keys)
    values = [unit.decimals_of(pl.col(name)) if unit else pl.col(name) for name, unit in units.items()]
    return frame.select(labels(frame["interval"]), *keys, *values)


def write_csv(frames: Iterable[pl.DataFrame], out: IO[str]) -> None:
    for position, frame in enumerate(frames):
        out.write(frame.write_csv(include_header=position == 0))
