"""Accepting a meter finding, and opening it again."""

from datetime import date

from office.workflows.records import changing_records
from settlement.metering.findings import MeterFinding, findings_on
from settlement.metering.models import AcceptedFinding
from wesm.changes.authors import Author
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.core.errors import WesmError
from wesm.core.terms import MeterCheck
from wesm.registry.models import Resource


def accept_finding(resource: Resource, day: date, check: str, version: str, author: Author) -> AcceptedFinding:
    """Accept it for the author's reason. `version` is that of the finding that the author saw."""
    if check == MeterCheck.MISSING:
        raise WesmError("A missing value cannot be accepted, since it cannot be settled. Load it, or estimate it.")
    if not author.why:
        raise WesmError("Say why the values are right.")
    with changing_records(author):
        finding = _current_finding(resource, day, check)
        if finding.version != version:
            raise WesmError(
                "Nothing was accepted, because the values have changed since you saw them. Check them again."
            )
        if finding.acceptance:
            raise WesmError(f"{finding.acceptance.accepted_by} has accepted it already: {finding.acceptance.reason}")
        terms = {"name": check, "version": version, "reason": author.why, "accepted_by": author.name}
        make_edit(Edit(None, accepted := AcceptedFinding(resource=resource, day=day, **terms)), author)
    return accepted


def reopen_finding(number: int, author: Author) -> None:
    with changing_records(author):
        if accepted := AcceptedFinding.objects.filter(pk=number).first():
            make_edit(Edit.deleting(accepted), author)


def _current_finding(resource: Resource, day: date, check: str) -> MeterFinding:
    for each in findings_on([day]):
        if (each.resource_id, each.check) == (resource.pk, check):
            return each
    raise WesmError(f"The check {check} finds nothing for {resource} on {day}.")
