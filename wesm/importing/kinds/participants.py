"""Files of participants, and of the terms that change from a date: VAT status and direct member."""

from dataclasses import replace
from datetime import date
from typing import Any

from wesm.importing.kinds.registration import VALID_FROM, VALID_TO
from wesm.importing.reading.cells import Choice, Day, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.importing.record_rows import Row
from wesm.registry.base import Coded
from wesm.registry.models import DirectMemberChange, Participant, VatStatus

DATED_TERMS = ("vat", "billed_through")


class Participants(RecordFile):
    """A row's `valid_from` turns its change of terms into a VAT status or a change of direct member."""

    name = "participants"
    model = Participant
    key = ("code", "valid_from")
    stored_key = ("code",)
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
        undated, dated = _split_undated_and_dated(rows)
        # Direct members first, since an indirect one may name a direct member further down the same file.
        super().store_rows([row for row in undated if not row.values.get("billed_through")])
        super().store_rows([row for row in undated if row.values.get("billed_through")])
        if dated:
            _store_dated_terms(dated)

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


def _split_undated_and_dated(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return one row for each participant with all that has no date, and the rows of dated terms in order of date.

    A new participant has no earlier terms to change, so its first row gives those that it starts with.
    """
    known = {code.upper() for code in Participant.objects.values_list("code", flat=True)}
    undated: dict[str, Row] = {}
    dated = []
    for row in sorted(rows, key=lambda row: row.values.get("valid_from") or date.min):
        day, code = row.values.pop("valid_from", None), row.values["code"]
        if day and (code.upper() in known or code.upper() in undated):
            terms = {name: row.values.pop(name) for name in DATED_TERMS if name in row.values}
            terms = {name: value for name, value in terms.items() if name not in row.unedited}
            dated.append(Row(row.upload, row.line, {"participant": code, "valid_from": day, **terms}))
        first = undated.setdefault(code.upper(), row)
        if any(first.values.setdefault(name, value) != value for name, value in row.values.items() if name != "code"):
            row.reject(f"{code} is also given, with other values, on {first.location_from(row)}")
    return list(undated.values()), dated


def _store_dated_terms(rows: list[Row]) -> None:
    """Store a record for each term that differs from what is in force on its row's day."""
    participants = {each.code.upper(): each for each in Participant.objects.select_related("billed_through")}
    direct_members = {each.billed_through_id for each in participants.values()}
    pairs = [(row, participants[code]) for row in rows if (code := row.values["participant"].upper()) in participants]
    # Within a day, a direct member can become indirect only once the others have moved.
    pairs.sort(
        key=lambda each: (
            each[0].values["valid_from"],
            bool(each[0].values.get("billed_through")),
            each[1].pk in direct_members,
        )
    )
    for row, participant in pairs:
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
        elif _changes_direct_member(
            Participant.objects.get(pk=participant.pk), participants[code.upper()] if code else None, day
        ):
            reason = (row.upload.load.author.why or f"Given in {row.upload.name}")[:200]
            _DirectMemberChanges().store_rows([replace(row, values=key | {"billed_through": code, "reason": reason})])


def _changes_direct_member(participant: Participant, direct: Participant | None, day: date) -> bool:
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
