"""Exporting frames as CSV."""

import re
from collections.abc import Iterable, Sequence
from typing import IO

import polars as pl

from wesm.core.calendar import interval_labels
from wesm.core.units import Unit

FORMULA_LIKE = re.compile(r"'*[=+\-@\t\r]")


def export_frame(frame: pl.DataFrame, keys: Sequence[str], **units: Unit | None) -> pl.DataFrame:
    """Return a sorted frame of `interval_end`, the keys, and the named columns as exact decimals.

    A column with no unit stays as it is.
    """
    frame = frame.sort("interval", *keys)
    values = [unit.decimals_of(pl.col(name)) if unit else pl.col(name) for name, unit in units.items()]
    return frame.select(interval_labels(frame["interval"]), *keys, *values)


def escape_formula(text: str) -> str:
    """Prefix an apostrophe to text that a spreadsheet would take for a formula. Loading removes it again."""
    return f"'{text}" if FORMULA_LIKE.match(text) else text


def write_csv(frames: Iterable[pl.DataFrame], out: IO[str], user_text: Sequence[str] = ()) -> None:
    """Write the frames as one table. The `user_text` columns are escaped as by `escape_formula`."""
    for position, frame in enumerate(frames):
        escaped = (pl.col(name).str.replace(f"^({FORMULA_LIKE.pattern})", "'$1") for name in user_text if name in frame)
        out.write(frame.with_columns(escaped).write_csv(include_header=position == 0))
