"""The file format for loading claims."""

from dataclasses import replace
from typing import Any

from settlement.claims.deciding import may_decide_claims, status_after_change
from settlement.claims.models import Claim
from settlement.rules.five_minute.compensation import Ground
from wesm.importing.kinds.notices import FIRST_INTERVAL, LAST_INTERVAL
from wesm.importing.loader import Loader
from wesm.importing.reading import cells
from wesm.importing.reading.cells import Choice, Text
from wesm.importing.reading.codes import Code
from wesm.importing.reading.layouts import Column
from wesm.importing.record_files import RecordFile, Row
from wesm.registry.models import Resource

WAITING = "these claims wait for an approver, and are not paid until they are approved"
REOPENED = "these claims were approved and have changed, so they wait for an approver again"
STILL_APPROVED = "these claims stay approved, since only an approver changes a decision"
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

    def __init__(self, *, can_decide: bool = True) -> None:
        self.can_decide = can_decide

    def resolve_codes(self, rows: list[Row]) -> list[Row]:
        stored = {claim.code.upper(): claim for claim in Claim.objects.select_related("resource")}
        rows = super().resolve_codes(rows)
        for row in rows:
            if warning := self._set_status(row, stored.get(row.values["code"].upper())):
                row.upload.findings.warn(warning, [row.values["code"]])
        return rows

    def _set_status(self, row: Row, stored: Claim | None) -> str:
        """Give the row the status that its claim will have. Return the warning that this calls for, if any."""
        stated = row.values["status"]
        rejected = stored if stored and stored.status == Claim.Status.REJECTED else None
        if rejected and not (self.can_decide and _has_new_decision(row, rejected)):
            row.values = {"code": rejected.code}
            return "" if stated == rejected.status else NEEDS_DECISION if self.can_decide else STILL_REJECTED
        if self.can_decide:
            row.values["status"] = stated or Claim.Status.APPROVED.value
        else:
            row.values |= status_after_change(stored, row.values)
        if row.values["status"] == Claim.Status.FILED:
            return REOPENED if stored and stored.status == Claim.Status.APPROVED else WAITING
        return STILL_APPROVED if stated and stated != row.values["status"] else ""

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
    versions = Claim.pgh_event_model.objects.filter(pgh_obj_id=rejected.pk, **values)  # type: ignore[attr-defined]
    if row.values["status"] in (None, Claim.Status.REJECTED):
        return bool(row.values["status"])
    return not versions.exclude(status=Claim.Status.REJECTED).exists()


def with_claims_for(user: Any, loader: Loader) -> Loader:
    """Return the loader with the kind of claims file that fits the user: it only files, unless the user may decide."""
    own = Claims(can_decide=may_decide_claims(user))
    return replace(loader, kinds=[own if isinstance(kind, Claims) else kind for kind in loader.kinds])
