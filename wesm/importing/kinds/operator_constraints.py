"""The layout of the market operator's published list of congested equipment."""

import polars as pl

from wesm.importing.day_rows import DayRows, split_by_upload
from wesm.importing.kinds.operator_prices import INTERVAL, MARKET, RUN_TIME
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Text
from wesm.importing.reading.layouts import Column
from wesm.importing.series_files import AlternativeLayout
from wesm.marketdata.models import Rank

LISTED_TWICE = "equipment that is listed twice in an interval was given its lowest limit"


class CongestedEquipment(AlternativeLayout):
    """Equipment may be listed more than once in an interval: for each of its ends, and each case that limits it."""

    def to_standard_rows(self, day: DayRows) -> pl.DataFrame:
        rows = day.rows.sort("limit", "file_line")
        is_lowest = pl.struct("upload", "interval", "line").is_first_distinct()
        for upload, _ in split_by_upload(rows.filter(~is_lowest), day.uploads):
            upload.findings.notes.add(LISTED_TWICE)
        return rows.filter(is_lowest)


# It has no shadow prices, so a file that has them outranks it, whichever is loaded first.
RTDCV = CongestedEquipment(
    (
        INTERVAL,
        Column("equipment_name", Text(), "line"),
        Column("binding_limit", cells.POSITIVE_POWER, "limit"),
        MARKET,
    ),
    unused=(
        *(RUN_TIME.heading, "congest_type", "run_type", "station_name", "voltage_level"),
        *("mw_flow", "overload_mw", "pct_mw"),
    ),
    rank=lambda *_: Rank.RTD,
)
