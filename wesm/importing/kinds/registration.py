"""Registration files."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from operator import attrgetter
from typing import Any

from django.utils import timezone

from wesm.core.terms import Kind, Scheduling
from wesm.core.units import COUNT, Unit
from wesm.importing.kinds.parameter_values import PARAMETER_VALUES
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Day, Number, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile, Row
from wesm.registry.base import Coded
from wesm.registry.models import (
    Contract,
    DirectMemberChange,
    Meter,
    MeterMapping,
    Node,
    Parameter,
    Participant,
    Registration,
    Resource,
    TransmissionRight,
    VatStatus,
    Zone,
)
from wesm.registry.models.members import RESERVE_AND_STORAGE_FIELDS
from wesm.registry.models.meters import LOSS_FACTOR
from wesm.registry.transfers import apply_direct_member_changes

VALID_FROM = Column("valid_from", Day(), optional=True)
VALID_TO = Column("valid_to", Day(), optional=True)
TERMS = ("vat", "billed_through")
UNDATED_VAT = "a change of vat with no valid_from holds only before the first dated VAT status of"


class Participants(RecordFile):
    """A row's `valid_from` turns its change of terms into a VAT status or a change of direct member."""

    name = "participants"
    model = Participant
    key = ("code", "valid_from")
    columns = (
        Column("participant", Code(Participant, may_be_new=True), "code"),
        Column("name", Text()),
        Column("billed_through", Code(Participant, may_be_new=True), optional=True),
        Column("vat", Choice(Participant.Vat.values), optional=True),
        Column("address", Text(), optional=True),
        Column("tin", Text(), optional=True),
        VALID_FROM,
        VALID_TO,
    )

    def store_rows(self, rows: list[Row]) -> None:
        undated, dated = _parted(rows)
        # Direct members first, since an indirect one may name a direct member further down the same file.
        super().store_rows([row for row in undated if not row.values.get("billed_through")])
        super().store_rows([row for row in undated if row.values.get("billed_through")])
        if dated:
            _store_dated_terms(dated)
        with_statuses = set(VatStatus.objects.values_list("participant_id", flat=True))
        for row in undated:
            if any(change.startswith("VAT status") for change in row.changes) and row.record.pk in with_statuses:
                row.upload.findings.warn(UNDATED_VAT, [row.record.code])

    def _field(self, name: str) -> Any:
        return VatStatus._meta.get_field(name) if name == "valid_from" else super()._field(name)

    def create_related(self, column: Column, rows: list[Row], known: dict[str, Coded]) -> None:
        """Create none: a direct member must have a row of its own, and must not become indirect in the same load."""
        indirect = {row.values["code"].upper() for row in rows if row.values.get(column.name)}
        for row in rows:
            code = row.values.get(column.name)
            if code and code.upper() in indirect:
                row.reject(f"billed_through {quoted(code)} is not a direct member")
            elif code and code.upper() not in known:
                row.reject(f"billed_through {quoted(code)} is not registered")


def _parted(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return one row for each participant with all that has no date, and the rows of dated terms in order of date.

    A new participant has no earlier terms to change, so its first row gives those that it starts with.
    """
    known = {code.upper() for code in Participant.objects.values_list("code", flat=True)}
    undated: dict[str, Row] = {}
    dated = []
    for row in sorted(rows, key=lambda row: row.values.get("valid_from") or date.min):
        day, code = row.values.pop("valid_from", None), row.values["code"]
        if day and (code.upper() in known or code.upper() in undated):
            terms = {name: row.values.pop(name) for name in TERMS if name in row.values}
            dated.append(Row(row.upload, row.line, {"participant": code, "valid_from": day, **terms}))
        first = undated.setdefault(code.upper(), row)
        if any(first.values.setdefault(name, value) != value for name, value in row.values.items() if name != "code"):
            row.reject(f"{code} is also given, with other values, on {first.place_seen_from(row)}")
    return list(undated.values()), dated


def _store_dated_terms(rows: list[Row]) -> None:
    """Store a record for each term that differs from what is in force on its row's day."""
    participants = {each.code.upper(): each for each in Participant.objects.select_related("billed_through")}
    carrying = {each.billed_through_id for each in participants.values()}
    sound = [(row, participants[code]) for row in rows if (code := row.values["participant"].upper()) in participants]
    # Within a day, a direct member can become indirect only once the others have moved.
    sound.sort(
        key=lambda each: (
            each[0].values["valid_from"],
            bool(each[0].values.get("billed_through")),
            each[1].pk in carrying,
        )
    )
    for row, participant in sound:
        day, values = row.values["valid_from"], row.values
        key = {"participant": participant.code, "valid_from": day}
        status = participant.vat_statuses.filter(valid_from__lte=day).order_by("valid_from").last() or participant
        if values.get("vat", status.vat) != status.vat:
            VatStatuses().store_rows([replace(row, values=key | {"vat": values["vat"]})])
        if "billed_through" not in values:
            continue
        code = values["billed_through"]
        if code and code.upper() not in participants:
            row.reject(f"billed_through {quoted(code)} is not registered")
        elif _is_a_move(participant, participants[code.upper()] if code else None, day):
            reason = (row.upload.load.why or f"Given in {row.upload.name}")[:200]
            _DirectMemberChanges().store_rows([replace(row, values=key | {"billed_through": code, "reason": reason})])
    apply_direct_member_changes(timezone.localdate())


def _is_a_move(participant: Participant, direct: Participant | None, day: date) -> bool:
    changes = DirectMemberChange.objects.filter(participant=participant).order_by("valid_from", "pk")
    latest = changes.filter(valid_from__lte=day).last()
    # The participant's own record has been overwritten by what is applied, and may have been edited since.
    if latest and (not latest.applied or changes.filter(applied=True, valid_from__gt=day).exists()):
        return latest.billed_through != direct
    return participant.billed_through != direct


class VatStatuses(RecordFile):
    name = "VAT statuses"
    model = VatStatus
    key = ("participant", "valid_from")
    columns = (
        Column("participant", Code(Participant)),
        Column("vat", Choice(Participant.Vat.values)),
        Column("valid_from", Day()),
    )


class _DirectMemberChanges(RecordFile):
    """It has no file of its own: its rows come from a participants file, one at a time."""

    name = "changes of direct member"
    model = DirectMemberChange
    key = ("participant", "valid_from", "applied")  # so that a row never replaces one that has taken effect
    columns = (
        Column("participant", Code(Participant)),
        Column("billed_through", Code(Participant)),
        Column("valid_from", Day()),
        Column("reason", Text()),
    )

    def store_rows(self, rows: list[Row]) -> None:
        super().store_rows([replace(row, values=row.values | {"applied": False}) for row in rows])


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

    def with_related(self, rows: list[Row]) -> list[Row]:
        """Return the rows, having deleted the inferred registrations in their way. A row that repeats one leaves it."""
        rows, inferred = super().with_related(rows), defaultdict(list)
        for each in Registration.objects.filter(inferred=True).select_related(*self.relations()):
            inferred[each.resource].append(each)
        for row in rows:
            given = {"valid_from": None} | row.values
            days = Registration(valid_from=given["valid_from"], valid_to=given.get("valid_to"))
            for each in filter(days.overlaps, inferred[row.values["resource"]]):
                if each.pk and any(getattr(each, name) != value for name, value in given.items()):
                    with row.upload.audit_context():
                        self.delete_record(each)
        return rows

    def check_together(self, rows: list[Row], records: list[Any]) -> None:
        _reject_overlaps(rows, records, "resource_id")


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

    def check_together(self, rows: list[Row], records: list[Any]) -> None:
        _reject_overlaps(rows, records, "meter_id")


class Contracts(RecordFile):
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

    def with_related(self, rows: list[Row]) -> list[Row]:
        """Return the rows, each with the contract that it replaces as its `record`, unless it is a new one.

        That is the pair's contract with the same first day, or else the latest one whose days it overlaps.
        """
        rows = super().with_related(rows)
        free = defaultdict(list)
        for contract in Contract.objects.select_related("seller", "buyer"):
            free[contract.seller, contract.buyer].append(contract)
        for matches in (_starts_alike, _overlaps):
            for row in rows:
                contracts = free[row.values["seller"], row.values["buyer"]]
                if row.record is None and (found := [each for each in contracts if matches(row, each)]):
                    row.record = found[-1]
                    contracts.remove(row.record)
                    row.values.setdefault("valid_from", row.record.valid_from)
        return rows

    def _apply(self, row: Row, records: dict[tuple[Any, ...], Any]) -> None:
        if row.record:  # its first day, and so its key, may be about to change
            records[self._key(row.values)] = records.pop(self._key({n: getattr(row.record, n) for n in self.key}))
        super()._apply(row, records)

    def check_together(self, rows: list[Row], records: list[Any]) -> None:
        _reject_overlaps(rows, records, "seller_id", "buyer_id")


def _starts_alike(row: Row, contract: Contract) -> bool:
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


class Parameters(RecordFile):
    name = "parameters"
    model = Parameter
    key = ("name", "valid_from")
    columns = PARAMETER_VALUES.columns
    layouts = (PARAMETER_VALUES,)


def _reject_overlaps(rows: list[Row], records: list[Any], *subject: str) -> None:
    """Reject each row whose days overlap another record of the same subject."""
    subject_of, by_subject = attrgetter(*subject), defaultdict(list)
    for record in records:
        by_subject[subject_of(record)].append(record)
    for row in rows:
        others = (other for other in by_subject[subject_of(row.record)] if other is not row.record)
        if other := next(filter(row.record.overlaps, others), None):
            row.reject(f"{row.record} overlaps {other}. Give the earlier one a valid_to")
