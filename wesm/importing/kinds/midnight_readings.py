"""Deciding which day a meter reading at 00:00 ends. Some files date it with that day, and others with the next."""

import polars as pl

from wesm.core.calendar import PER_DAY
from wesm.importing.kinds.interval_split import QUARTER_HOUR
from wesm.importing.reading.faults import Faults

AT_MIDNIGHT = pl.col("steps") == 0


class MidnightReadings:
    """Holds back a file's readings at 00:00 until the rest have been seen. Rows have `meter`, `day` and `steps`."""

    def __init__(self) -> None:
        self._held: list[pl.DataFrame] = []
        self._days: list[pl.DataFrame] = []

    def hold_back(self, block: pl.DataFrame) -> pl.DataFrame:
        """Keep the block's readings at 00:00, and return the others."""
        self._held.append(block.filter(AT_MIDNIGHT))
        others = block.filter(~AT_MIDNIGHT)
        self._days.append(others.group_by("meter", "day").agg(last_line=pl.last("file_line"), last=pl.last("steps")))
        return others

    def resolve_dates(self, file: str, faults: Faults, notes: list[str]) -> pl.DataFrame | None:
        """Return the 00:00 readings held back, or None. Those that end their own date get a whole day's `steps`."""
        if not any(part.height for part in self._held):
            return None
        days = pl.concat(self._days).unique(["meter", "day"], keep="last")
        rows = pl.concat(self._held).join(days, on=["meter", "day"], how="left", maintain_order="left")
        rows = rows.join(days.group_by("meter").agg(first_day=pl.min("day")), on="meter", how="left")
        previous = days.select("meter", day=pl.col("day") + pl.duration(days=1), previous_line="last_line")
        rows = rows.join(previous, on=["meter", "day"], how="left", maintain_order="left")
        # In a file that runs backwards, it follows the first reading of its date, and that proves nothing.
        follows_its_date = (pl.col("file_line") > pl.col("last_line")) & (pl.col("last") > QUARTER_HOUR)
        # Where the days come latest first, it follows the day before more closely.
        follows_its_date &= ~pl.col("previous_line").is_between("last_line", "file_line").fill_null(False)
        opens = (pl.col("day") <= pl.col("first_day")).fill_null(True)
        rows = rows.with_columns(own_date=follows_its_date.any().over("meter"), opens=opens.any().over("meter"))
        unclear = ~pl.col("own_date") & pl.col("opens")
        faults.add_rows(
            file,
            rows.filter(unclear).sort("day").unique("meter", keep="first"),
            lambda row: (
                f"the readings of meter {row['meter']} begin at 00:00, as if the times were interval starts. "
                "Name each interval by its end, and a day's last as 24:00"
            ),
        )
        rows = rows.filter(~unclear)
        for own_date in rows["own_date"].unique().sort():
            notes.append(f"00:00 was read as the end of {'its own date' if own_date else 'the day before its date'}")
        steps = pl.when("own_date").then(PER_DAY).otherwise("steps")
        return rows.with_columns(steps=steps).select(self._held[0].columns)
