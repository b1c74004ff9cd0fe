"""Files of notices from the system operator or the regulator: overriding limits, interventions and approved prices."""

from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.registry.models import ApprovedPrice, FuelRate, Intervention, Island, IslandMember, OverridingLimit, Resource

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


class Islands(RecordFile):
    name = "islands"
    model = IslandMember
    key = ("island", "resource")
    columns = (Column("island", Code(Island, may_be_new=True)), Column("resource", Code(Resource)))


class Interventions(RecordFile):
    name = "interventions"
    model = Intervention
    key = ("region", "island", "first_interval")
    columns = (
        Column("region", cells.REGION),
        FIRST_INTERVAL,
        LAST_INTERVAL,
        Column("island", Code(Island), optional=True),
        Column("kind", Choice(Intervention.Kind.values), optional=True),
        Column("reason", Text(), optional=True),
    )


class ApprovedPrices(RecordFile):
    name = "ERC-approved prices"
    model = ApprovedPrice
    key = ("resource", "first_interval")
    columns = (
        Column("resource", Code(Resource)),
        FIRST_INTERVAL,
        LAST_INTERVAL,
        Column("approved_price", cells.PRICE, "price"),
        Column("source", Text(), optional=True),
    )


class FuelRates(RecordFile):
    name = "fuel rates"
    model = FuelRate
    key = ("resource", "period")
    columns = (Column("resource", Code(Resource)), Column("period", Text()), Column("rate", cells.PRICE))
