"""Registration files."""

from collections import defaultdict
from typing import Any

from wesm.core.terms import Kind, Scheduling
from wesm.core.units import COUNT, Unit
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Code, Day, Number, Text
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile, Row
from wesm.registry.base import Coded
from wesm.registry.catalogue import CATALOGUE
from wesm.registry.models import (
    Contract,
    Meter,
    MeterMapping,
    Node,
    Parameter,
    Participant,
    Registration,
    Resource,
    TransmissionRight,
    Zone,
)
from wesm.registry.models.members import RESERVE_AND_STORAGE_FIELDS
from wesm.registry.models.meters import LOSS_FACTOR

VALID_FROM = Column("valid_from", Day(), optional=True)
VALID_TO = Column("valid_to", Day(), optional=True)


class Participants(RecordFile):
    name = "participants"
    model = Participant
    columns = (
        Column("participant", Code(Participant, may_be_new=True), "code"),
        Column("name", Text()),
        Column("billed_through", Code(Participant, may_be_new=True), optional=True),
        Column("vat", Choice(Participant.Vat.values), optional=True),
        Column("address", Text(), optional=True),
        Column("tin", Text(), optional=True),
    )

    def store_rows(self, rows: list[Row]) -> None:
        # Direct members first, since an indirect one may name a direct member further down the same file.
        super().store_rows([row for row in rows if not row.values.get("billed_through")])
        super().store_rows([row for row in rows if row.values.get("billed_through")])

    def introduce(self, column: Column, rows: list[Row], known: dict[str, Coded]) -> list[Row]:
        """Return the rows whose `billed_through` is valid, and note a fault for each of the rest.

        A direct member must have a row of its own, and must not become indirect in the same load.
        """
        indirect = {row.values["code"].upper() for row in rows if row.values.get(column.name)}
        sound = []
        for row in rows:
            code = row.values.get(column.name)
            if code and code.upper() in indirect:
                row.fault(f"billed_through {quoted(code)} is not a direct member")
            elif code and code.upper() not in known:
                row.fault(f"billed_through {quoted(code)} is not registered")
            else:
                sound.append(row)
        return sound


class Nodes(RecordFile):
    name = "nodes"
    model = Node
    columns = (
        Column("node", Code(Node, may_be_new=True), "code"),
        Column("region", cells.REGION),
        Column("voltage", Number(Unit("", 6), 2, signed=False), optional=True),
        *(Column(name, cells.POWER, optional=True) for name in ("min_mvar", "max_mvar", "shunt_mvar", "load_mvar")),
        Column("load_mvar_per_mw", cells.FINE, optional=True),
    )


class Resources(RecordFile):
    name = "resources"
    model = Registration
    key = ("resource", "valid_from")
    columns = (
        Column("resource", Code(Resource, may_be_new=True)),
        Column("participant", Code(Participant)),
        Column("kind", Choice(Kind)),
        Column("region", cells.REGION),
        Column("node", Code(Node), optional=True),
        Column("zone", Code(Zone, may_be_new=True), optional=True),
        VALID_FROM,
        VALID_TO,
        Column("class", Choice(Scheduling), "scheduling", optional=True),
        Column("min_mw", cells.POWER, optional=True),
        Column("max_mw", cells.POWER, optional=True),
        Column("ramp_up", cells.POSITIVE_POWER, optional=True),
        Column("ramp_down", cells.POSITIVE_POWER, optional=True),
        Column("pro_rata_group", Text(), optional=True),
        Column("fuel", Text(), optional=True),
        *(Column(name, cells.POWER, optional=True) for name in RESERVE_AND_STORAGE_FIELDS),
    )

    def checked_together(self, rows: list[Row], records: list[Any]) -> list[Row]:
        return _without_overlaps(rows, records, "resource_id")


class MeterMappings(RecordFile):
    name = "meter mappings"
    model = MeterMapping
    key = ("meter", "valid_from")
    columns = (
        Column("meter", Code(Meter, may_be_new=True), also=("seil", "sein")),
        Column("resource", Code(Resource)),
        Column("direction", Choice(MeterMapping.Direction.values, {"kwh_del": "delivered", "kwh_rec": "received"})),
        Column("loss_factor", Number(LOSS_FACTOR, 100, signed=False), optional=True),
        Column("minutes", Number(COUNT, 60, signed=False), optional=True),
        VALID_FROM,
        VALID_TO,
    )

    def checked_together(self, rows: list[Row], records: list[Any]) -> list[Row]:
        return _without_overlaps(rows, records, "meter_id")


class Contracts(RecordFile):
    name = "contracts"
    model = Contract
    key = ("seller", "buyer")
    columns = (
        Column("seller", Code(Resource)),
        Column("buyer", Code(Resource)),
        Column("title", Text(), may_be_empty=True),
        VALID_FROM,
        VALID_TO,
    )


class TransmissionRights(RecordFile):
    name = "transmission rights"
    model = TransmissionRight
    columns = (
        Column("right", Code(TransmissionRight, may_be_new=True), "code"),
        Column("sending", Code(Resource)),
        Column("receiving", Code(Resource)),
        Column("mw", cells.POSITIVE_POWER),
        Column("loss_percent", Number(Unit("%", 4), 100, signed=False)),
        Column("holder", Code(Participant), optional=True),
        VALID_FROM,
        VALID_TO,
    )


class Parameters(RecordFile):
    name = "parameters"
    model = Parameter
    key = ("name", "valid_from")
    columns = (
        Column("parameter", Choice(CATALOGUE), "name"),
        Column("value", Text()),
        Column("valid_from", Day(), may_be_empty=True),
        Column("source", Text(), optional=True),
    )


def _without_overlaps(rows: list[Row], records: list[Any], subject: str) -> list[Row]:
    """Return the rows whose days overlap no other record of the same subject, and note a fault for the rest."""
    by_subject = defaultdict(list)
    for record in records:
        by_subject[getattr(record, subject)].append(record)
    sound = []
    for row in rows:
        others = (other for other in by_subject[getattr(row.record, subject)] if other is not row.record)
        if other := next(filter(row.record.overlaps, others), None):
            row.fault(f"{row.record} overlaps {other}. Give the earlier one a valid_to")
        else:
            sound.append(row)
    return sound
