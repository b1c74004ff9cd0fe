"""Files of what the system operator declares for a stretch of intervals."""

from wesm.marketdata.files.records import RecordFile
from wesm.marketdata.reading import cells
from wesm.marketdata.reading.cells import Choice, Code
from wesm.marketdata.reading.layouts import Column
from wesm.registry.models import OverridingLimit, Resource

FIRST_INTERVAL = Column("first_interval", cells.INTERVAL_END)
LAST_INTERVAL = Column("last_interval", cells.INTERVAL_END)


class OverridingLimits(RecordFile):
    name = "overriding limits"
    model = OverridingLimit
    key = ("resource", "first_interval", "reason")
    columns = (
        Column("resource", Code(Resource)),
        FIRST_INTERVAL,
        LAST_INTERVAL,
        Column("reason", Choice(OverridingLimit.Reason.values)),
        Column("min_mw", cells.POWER, optional=True),
        Column("max_mw", cells.POWER, optional=True),
    )
