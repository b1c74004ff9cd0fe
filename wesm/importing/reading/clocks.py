"""What the run of a file's times shows of its clock: which day 00:00 ends, and whether intervals go by their starts."""

from collections.abc import Iterable, Iterator

import polars as pl

from wesm.core.calendar import PER_DAY, PER_HOUR, STANDING
from wesm.core.frames import extents_by
from wesm.importing.reading.row_parser import WRITTEN_MIDNIGHT

MIDNIGHT = PER_DAY - 1  # the place in its day of the interval that ends at 00:00
LAST_STARTS = [MIDNIGHT - length for length in (1, 3, 6, PER_HOUR)]  # 23:55, 23:45, 23:30 and 23:00
OWN_DATE = "00:00 after the last times of a date was read as the end of that date"
INTERVAL = pl.col("interval")


def _series_hash(block: pl.DataFrame) -> pl.Expr:
    """Return a number that the rows of one series share: those of a resource, say, or of a seller and a buyer."""
    labels = [name for name, dtype in block.schema.items() if dtype in (pl.Categorical, pl.String) and name != "flag"]
    return (pl.struct(labels).hash() if labels else pl.repeat(0, pl.len(), dtype=pl.UInt64)).alias("series")


def with_midnights_resolved(blocks: Iterable[pl.DataFrame], notes: list[str]) -> Iterator[pl.DataFrame]:
    """Yield the blocks, with 00:00 moved to the end of its date where a series runs 23:55, 00:00 on one date.

    That is only for a time in a column of its own. Such rows come last, when the whole series has been seen.
    """
    held, latest = [], pl.DataFrame(schema={"series": pl.UInt64, "carried": pl.Int32})
    for block in blocks:
        if WRITTEN_MIDNIGHT not in block or "interval" not in block:
            yield block.drop(WRITTEN_MIDNIGHT) if WRITTEN_MIDNIGHT in block else block
            continue
        midnight = pl.col(WRITTEN_MIDNIGHT) & (INTERVAL % PER_DAY).eq_missing(MIDNIGHT)
        rows = block.with_columns(_series_hash(block)).join(latest, on="series", how="left", maintain_order="left")
        before = pl.when(~midnight).then(INTERVAL).forward_fill().over("series").fill_null(pl.col("carried"))
        rows = rows.with_columns(before=before)
        latest = pl.concat([latest, rows.select("series", carried="before")]).unique("series", keep="last")
        held.append(rows.filter(midnight).drop(WRITTEN_MIDNIGHT, "carried"))
        yield block.filter(~midnight).drop(WRITTEN_MIDNIGHT)
    if held:
        place = pl.col("before") - INTERVAL - 1  # of the row before, in the date that this 00:00 is written under
        own_date = place.is_between(0, MIDNIGHT - 1) & place.is_in(LAST_STARTS).any().over("series")
        rows = pl.concat(held).with_columns(own_date=own_date.fill_null(False))
        if rows["own_date"].any():
            notes.append(OWN_DATE)
        rows = rows.with_columns(INTERVAL + pl.col("own_date").cast(pl.Int32) * PER_DAY)
        yield rows.drop("series", "before", "own_date")


class IntervalStarts:
    """Finds the series whose times run from 00:00 to just before a midnight, as interval starts do."""

    def __init__(self) -> None:
        self._ends: list[pl.DataFrame] = []  # of each series, in each block but the latest
        self._latest: pl.DataFrame | None = None  # which a small file with no midnight need never go through
        self._has_midnight = False

    def add(self, block: pl.DataFrame) -> None:
        if "interval" in block:
            if self._latest is not None:
                self._ends.append(_ends_of_series(self._latest))
            self._latest = block
            self._has_midnight = self._has_midnight or bool((block["interval"] % PER_DAY == MIDNIGHT).any())

    def names(self) -> list[str]:
        if self._latest is None or not self._has_midnight:
            return []
        by_block = pl.concat([*self._ends, _ends_of_series(self._latest)])
        ends = by_block.group_by("name").agg(pl.min("first"), pl.max("last"))
        like_starts = (pl.col("first") % PER_DAY == MIDNIGHT) & (pl.col("last") % PER_DAY).is_in(LAST_STARTS)
        whole = ends.select(pl.min("first"), pl.max("last"), name=pl.lit("the file"))
        return ends.filter(like_starts)["name"].to_list() or whole.filter(like_starts)["name"].to_list()


def _ends_of_series(block: pl.DataFrame) -> pl.DataFrame:
    """Return each series' `name`, with its `first` and `last` interval."""
    names = [name for name in ("resource", "meter", "seller", "buyer", "billed", "line", "region") if name in block]
    series = extents_by(block.select("interval", *names).filter(INTERVAL != STANDING), names)
    name = pl.concat_str(names, separator=" to ", ignore_nulls=True) if names else pl.lit("the file")
    return series.select("first", "last", name=name.cast(pl.String))
