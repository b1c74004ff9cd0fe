"""The layouts of the market operator's published reserve schedules, link flows and average prices."""

from dataclasses import replace

import polars as pl

from wesm.core.regions import JOINED_REGIONS
from wesm.core.terms import RESERVE_PRODUCTS, Region
from wesm.importing.day_rows import DayRows
from wesm.importing.file_kind import FileKind, Sheet
from wesm.importing.kinds.operator_prices import INTERVAL, MARKET, RESOURCE, RUN_TIME
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.series_files import AlternativeLayout
from wesm.importing.uploads import Load
from wesm.marketdata.models import Rank

COMMODITIES = {"Ru": "regulation-up", "Rd": "regulation-down", "Fr": "contingency", "Dr": "dispatchable"}
LINKS = {"VISLUZ1": (Region.VISAYAS, Region.LUZON), "MINVIS1": (Region.MINDANAO, Region.VISAYAS)}

RTDRS = Layout(
    (
        INTERVAL,
        RESOURCE,
        Column("commodity_type", Choice(RESERVE_PRODUCTS, COMMODITIES), "product"),
        Column("sched_mw", cells.POSITIVE_POWER, "awarded"),
        Column("price", cells.POSITIVE_PRICE, "clearing_price"),
        MARKET,
        replace(RUN_TIME, optional=True),  # or the layout of RTD prices would match as many columns
    ),
    unused=("region_name", "resource_type"),
    defaults={"delivered": 0},
)


class LinkFlows(AlternativeLayout):
    def to_standard_rows(self, day: DayRows) -> pl.DataFrame:
        link = pl.col("link").cast(pl.String)
        return day.rows.with_columns(
            from_region=link.replace_strict({name: start.value for name, (start, _) in LINKS.items()}),
            to_region=link.replace_strict({name: end.value for name, (_, end) in LINKS.items()}),
        )


# Its flows are only scheduled, so measured ones outrank them, whichever is loaded first.
RTDHS = LinkFlows(
    (INTERVAL, Column("hvdc_name", Choice(LINKS), "link"), Column("flow_from", cells.POWER, "mw"), MARKET),
    unused=(RUN_TIME.heading, "congestion_flag", "flow_to", "overload_mw"),
    rank=lambda *_: Rank.RTD,
)

AVERAGED_REGION = Choice(
    [*Region, *JOINED_REGIONS, "SYSTEM"],
    {**cells.CODED_REGIONS, "CLUZ_CVIS": "LUZON-VISAYAS", "CVIS_CMIN": "VISAYAS-MINDANAO"},
)
AVERAGES = {
    heading: Layout(
        (
            INTERVAL,
            Column("region_name", AVERAGED_REGION, "region"),
            Column(heading, cells.PRICE, "price", may_be_empty=True),
            MARKET,
        ),
        unused=(RUN_TIME.heading,),
    )
    for heading in ("lwap", "gwap")
}


class PublishedAverages(FileKind):
    """They are results and not inputs, but come in the same folder of downloads, which should still load."""

    name = "published averages"
    layouts = tuple(AVERAGES.values())

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        for sheet in sheets:
            note = "averages are not stored. To check a run against them, give the file to wesm reconcile"
            sheet.upload.findings.notes.add(note)
