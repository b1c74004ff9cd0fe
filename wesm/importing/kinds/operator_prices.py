"""The layouts of the market operator's published price files."""

from wesm.core.option_names import option_in_words
from wesm.core.terms import Flag
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, IntervalEnd
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.reading.sources import Source
from wesm.marketdata.models import Rank
from wesm.registry.models import Resource

RANK_BY_NAME = {"DIPCEF": Rank.FINAL, "DIPCER": Rank.DIPCER, "RTD": Rank.RTD}
PROJECTIONS = {"HAP": "hour-ahead", "DAP": "day-ahead", "WAP": "week-ahead"}


class Market(Choice):
    """Projections are published in the same layouts as results."""

    def parse(self, text: str) -> str:
        if projection := PROJECTIONS.get(text.upper()):
            raise ValueError(f"marks the market operator's {projection} projection, which is no basis for a bill")
        return super().parse(text)


def _rank_by_name(source: Source, notes: list[str]) -> Rank:
    """Return a price file's rank, from its name or, failing that, the name of its zip.

    Final and original prices differ in nothing else.
    """
    names = [source.path.name, *(part for part in source.path.parts[::-1] if part.lower().endswith(".zip"))]
    for name in names:
        for mark, rank in RANK_BY_NAME.items():
            if mark in name.upper():
                return rank
    notes.append("the name has neither DIPCEF nor DIPCER, so the prices count as DIPCER, which is not final")
    return Rank.DIPCER


INTERVAL = Column("time_interval", IntervalEnd(published=True), "interval")
RUN_TIME = Column("run_time", IntervalEnd(published=True))
HOW_TO_REGISTER = f". To register it, and any others, load with {option_in_words('register')}"
RESOURCE = Column("resource_name", Code(Resource, remedy=HOW_TO_REGISTER), "resource")
MARKET = Column("mkt_type", Market(["RTD", "DIPC"]), optional=True)
COLUMNS = (
    INTERVAL,
    RESOURCE,
    Column("lmp", cells.PRICE, "price"),
    Column("sched_mw", cells.POWER, "schedule", also=("mw",)),
    Column("lmp_loss", cells.PRICE, "loss"),
    Column("lmp_congestion", cells.PRICE, "congestion"),
    # PEN marks the price of a pricing re-run, which still comes from the model.
    Column("pricing_flag", Choice(Flag, {"PEN": Flag.MODEL}), "flag", optional=True),
    MARKET,
)
UNUSED = ("region_name", "resource_type", "fuel_type", "zone_id", "participant_id", "loss_factor", "lmp_smp")
DEFAULTS = {"flag": Flag.MODEL.value}

DIPC = Layout(COLUMNS, UNUSED, DEFAULTS, _rank_by_name)
RTD = Layout((*COLUMNS, RUN_TIME), UNUSED, DEFAULTS, lambda *_: Rank.RTD)
