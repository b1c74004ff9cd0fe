"""The file format for loading claims."""

from typing import Any

from settlement.claims.models import Claim
from wesm.changes.kinds import kind_of
from wesm.core.terms import Ground
from wesm.database.audit_trail import events_of
from wesm.importing.kinds.notices import FIRST_INTERVAL, LAST_INTERVAL
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile
from wesm.importing.record_rows import Row
from wesm.registry.models import Resource

STILL_REJECTED = "these claims were rejected, and stay as they are. To reopen one, edit it"
NEEDS_DECISION = f"{STILL_REJECTED}, or give it a status and a new decision in the file"


class Claims(RecordFile):
    name = "claims"
    model = Claim
    needs_commit_lock = True
    columns = (
        Column("claim", Code(Claim, may_be_new=True), "code"),
        Column("resource", Code(Resource)),
        Column("ground", Choice(Ground)),
        FIRST_INTERVAL,
        LAST_INTERVAL,
        Column("approved_cost", cells.POSITIVE_PESOS, may_be_empty=True),
        Column("fuel_cost", cells.POSITIVE_PESOS, optional=True),
        Column("operating_cost", cells.POSITIVE_PESOS, optional=True),
        Column("status", Choice(Claim.Status.values), optional=True),
        Column("decision", Text(), optional=True),
    )
    defaults = {"status": None}  # `resolve_codes` gives it, once the stored claim is known

    def resolve_codes(self, rows: list[Row]) -> list[Row]:
        """Return the rows, each with the status that it asks for. An old file never revives a rejected claim."""
        stored = {claim.code.upper(): claim for claim in Claim.objects.all()}
        second_person, rows = kind_of(Claim).second_person, super().resolve_codes(rows)
        assert second_person
        for row in rows:
            claim, stated = stored.get(row.values["code"].upper()), row.values["status"]
            may_decide = row.upload.load.author.has_perm(second_person.permission)
            is_rejected = claim and claim.status == Claim.Status.REJECTED and not row.unedited
            if claim and is_rejected and not (may_decide and _has_new_decision(row, claim)):
                row.values = {"code": claim.code}
                if stated != claim.status:
                    row.upload.findings.warn(NEEDS_DECISION if may_decide else STILL_REJECTED, [claim.code])
            elif not stated:
                row.values["status"] = "approved" if may_decide else claim.status if claim else "filed"
        return rows

    def check_together(self, rows: list[Row], records: list[Any]) -> None:
        approved = [claim for claim in records if claim.status == Claim.Status.APPROVED]
        for row in rows:
            claim = row.record
            others = (other for other in approved if other is not claim and other.resource_id == claim.resource_id)
            overlapping = next((other for other in others if other.span.overlap(claim.span)), None)
            if overlapping and claim.status == Claim.Status.APPROVED:
                row.reject(f"claims {claim} and {overlapping} overlap, and no interval is compensated twice")


def _has_new_decision(row: Row, rejected: Claim) -> bool:
    """Return whether the row states a status, and is not just what the claim held before it was rejected."""
    values = {name: value for name, value in row.values.items() if name not in ("code", "status")}
    versions = events_of(Claim).filter(pgh_obj_id=rejected.pk, **values)
    if row.values["status"] in (None, Claim.Status.REJECTED):
        return bool(row.values["status"])
    return not versions.exclude(status=Claim.Status.REJECTED).exists()
