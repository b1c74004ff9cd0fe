"""Files of nodes, resources, meter mappings, contracts and transmission rights."""

from collections import defaultdict
from operator import attrgetter
from typing import Any

from django.contrib.postgres.constraints import ExclusionConstraint
from django.db.models.functions import Upper

from wesm.core.terms import Kind, Scheduling
from wesm.core.units import COUNT, Unit
from wesm.database.audit_trail import event_model
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Day, Number, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.importing.record_rows import Row
from wesm.registry.models import (
    Contract,
    Meter,
    MeterMapping,
    Node,
    Participant,
    Registration,
    Resource,
    TransmissionRight,
    Zone,
)
from wesm.registry.models.meters import LOSS_FACTOR
from wesm.registry.models.resources import RESERVE_AND_STORAGE_FIELDS

VALID_FROM = Column("valid_from", Day(), optional=True)
VALID_TO = Column("valid_to", Day(), optional=True)
OTHER_START = (
    "A row replaces the one with the same valid_from, so check that date. To correct the stored date, use the form. "
    "If this row follows it, give that one a valid_to."
)
OWNER_COLUMNS = ("participant", "kind", "region")


class NonOverlappingFile(RecordFile):
    """Records keyed by a subject and a `valid_from`. Two of one subject may not hold on the same day."""

    @property
    def _subject_of(self) -> "attrgetter[Any]":
        return attrgetter(*(f"{name}_id" for name in self.key if name != "valid_from"))

    def rows_to_save(self, rows: list[Row]) -> list[Row]:
        """A row may need the days that a rejected one would have given up."""
        rejected = {self._subject_of(row.record) for row in rows if not row.is_valid}
        return [row for row in rows if self._subject_of(row.record) not in rejected]

    def check_together(self, rows: list[Row], records: list[Any]) -> None:
        subject_of = self._subject_of
        constraint = next(each for each in self.model._meta.constraints if isinstance(each, ExclusionConstraint))
        by_subject = defaultdict(list)
        for record in records:
            by_subject[subject_of(record)].append(record)
        for row in rows:
            others = (other for other in by_subject[subject_of(row.record)] if other is not row.record)
            if other := next(filter(row.record.overlaps, others), None):
                is_new_start = row.edit.before is None and other.pk and other.valid_to == row.record.valid_to
                advice = OTHER_START if is_new_start else constraint.violation_error_message
                row.reject(f"{row.record} overlaps {other}. {advice}")


class Nodes(RecordFile):
    name = "nodes"
    model = Node
    columns = (
        Column("node", Code(Node, may_be_new=True), "code"),
        Column("region", cells.REGION),
        Column("voltage", Number(Unit("", 6), 2, signed=False), optional=True),
        *(Column(name, cells.POWER, optional=True) for name in ("min_mvar", "max_mvar", "shunt_mvar", "load_mvar")),
        Column("load_mvar_per_mw", cells.PRECISE_NUMBER, optional=True),
    )


class ResourceNames(RecordFile):
    """The part of a file of resources that is not their registrations."""

    model = Resource
    columns = (Column("resource", Code(Resource, may_be_new=True), "code"), Column("resource_name", Text(), "name"))


FORMER_NAME = "these have been renamed, and keep their new names. To put an old one back, empty the row's version"


class Resources(NonOverlappingFile):
    name = "resources"
    model = Registration
    key = ("resource", "valid_from")
    columns = (
        Column("resource", Code(Resource, may_be_new=True)),
        Column("participant", Code(Participant), may_be_empty=True),
        Column("kind", Choice(Kind), may_be_empty=True),
        Column("region", cells.REGION, may_be_empty=True),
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
    related_columns = (Column("resource_name", Text(), "resource.name", optional=True),)

    def store_related(self, rows: list[Row]) -> list[Row]:
        """Store the names. A row with only a code and a name is of a resource with no registration."""
        names, registrations = [], []
        known = {each.code.upper(): each.name for each in Resource.objects.all()}
        earlier = event_model(Resource).objects.values_list(Upper("pgh_obj__code"), "name")
        former = set(earlier) - set(known.items()) if any(row.version for row in rows) else set()
        for row in rows:
            code, name = row.values["resource"], row.related.get("resource.name")
            if name and row.version and (code.upper(), name) in former:  # as exported, since a name has no version
                row.upload.findings.warn(FORMER_NAME, [code])
                name = None
            given = (value not in (None, self._field(field).get_default()) for field, value in row.values.items())
            is_bare = bool(row.related) and sum(given) == 1
            if is_bare or (name and name != known.get(code.upper())):
                names.append(Row(row.upload, row.line, {"code": code} | ({"name": name} if name else {})))
            for empty in () if is_bare else (each for each in OWNER_COLUMNS if not row.values[each]):
                row.reject(f"{empty} is empty")
            registrations += [row] * (row.is_valid and not is_bare)
        if names:
            ResourceNames().store_distinct_rows(names)
        return registrations

    def resolve_codes(self, rows: list[Row]) -> list[Row]:
        """Return the rows, having deleted the inferred registrations in their way. A row that repeats one leaves it."""
        rows, inferred = super().resolve_codes(rows), defaultdict(list)
        for each in Registration.objects.filter(inferred=True).select_related(*self.relations()):
            inferred[each.resource].append(each)
        for row in rows:
            given = {"valid_from": None} | row.values
            days = Registration(valid_from=given["valid_from"], valid_to=given.get("valid_to"))
            for each in filter(days.overlaps, inferred[row.values["resource"]]):
                if each.pk and any(getattr(each, name) != value for name, value in given.items()):
                    with row.upload.audit_context():
                        each.delete()
        return rows


class MeterMappings(NonOverlappingFile):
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


class Contracts(NonOverlappingFile):
    name = "contracts"
    model = Contract
    key = ("seller", "buyer", "valid_from")
    columns = (
        Column("seller", Code(Resource)),
        Column("buyer", Code(Resource)),
        Column("title", Text(), may_be_empty=True),
        VALID_FROM,
        VALID_TO,
    )

    def resolve_codes(self, rows: list[Row]) -> list[Row]:
        """Return the rows, each with the contract that it replaces as its `record`, unless it is a new one.

        That is the pair's contract with the same first day, or else the latest one whose days it overlaps.
        """
        rows = super().resolve_codes(rows)
        unmatched = defaultdict(list)
        for contract in Contract.objects.select_related("seller", "buyer"):
            unmatched[contract.seller, contract.buyer].append(contract)
        for matches in (_has_same_start, _overlaps):
            for row in rows:
                contracts = unmatched[row.values["seller"], row.values["buyer"]]
                if row.record is None and (found := [each for each in contracts if matches(row, each)]):
                    row.record = found[-1]
                    contracts.remove(row.record)
                    row.values.setdefault("valid_from", row.record.valid_from)
        return rows

    def _apply_to_record(self, row: Row, records: dict[tuple[Any, ...], Any]) -> None:
        if row.record:  # its first day, and so its key, may be about to change
            records[self._key(row.values)] = records.pop(self._key_of(row.record))
        super()._apply_to_record(row, records)


def _has_same_start(row: Row, contract: Contract) -> bool:
    return "valid_from" in row.values and row.values["valid_from"] == contract.valid_from


def _overlaps(row: Row, contract: Contract) -> bool:
    return contract.overlaps(Contract(valid_from=row.values.get("valid_from"), valid_to=row.values.get("valid_to")))


class TransmissionRights(RecordFile):
    name = "transmission rights"
    model = TransmissionRight
    columns = (
        Column("right", Code(TransmissionRight, may_be_new=True), "code"),
        Column("sending", Code(Resource)),
        Column("receiving", Code(Resource)),
        Column("mw", cells.POSITIVE_POWER),
        Column("loss_percent", cells.PERCENT),
        Column("holder", Code(Participant), optional=True),
        VALID_FROM,
        VALID_TO,
    )
