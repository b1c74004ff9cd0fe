"""Transferring a resource to another owner, correcting the day of a transfer, and undoing one."""

from collections.abc import Callable, Sequence
from datetime import date
from itertools import pairwise, takewhile

from django.db import transaction

from office.workflows.records import changing_records
from wesm.changes.authors import Author
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Refused
from wesm.changes.shown_warnings import require_shown
from wesm.changes.versions import check_version
from wesm.core.days import ONE_DAY
from wesm.core.errors import WesmError
from wesm.registry.models import Participant, Registration, Resource

OWNERSHIP_FIELDS = {"participant", "valid_from", "valid_to", "inferred"}


def transfer(resource: Resource, participant: Participant, first_day: date) -> list[Edit]:
    """Return the edits that give the resource to the participant from `first_day` on. Earlier days keep their owner."""
    registrations = _under_one_owner_from(resource, first_day)
    if registrations[0].participant == participant:
        raise WesmError(f"{participant} owns {resource} on {first_day} already.")
    edits = []
    for registration in registrations:
        if registration.first_day < first_day:
            added = Edit.of(registration, pk=None, valid_from=first_day, participant=participant, inferred=False)
            edits += [Edit.of(registration, valid_to=first_day - ONE_DAY), Edit(None, added.after)]
        else:
            edits.append(Edit.of(registration, participant=participant))
    return edits


def undo_transfer(resource: Resource, first_day: date) -> list[Edit]:
    """Return the edits that give the new owner's days back to the old one."""
    old, new = _halves(resource, first_day)
    edits = [Edit.of(each, participant=old.participant) for each in _under_one_owner_from(resource, first_day)]
    if _differ_only_in_ownership(old, new):
        edits[:1] = [Edit.deleting(new), Edit.of(old, valid_to=new.valid_to)]
    return edits


def move_transfer(resource: Resource, first_day: date, new_first_day: date) -> list[Edit]:
    """Return the edits that make the transfer of `first_day` take effect on another day."""
    old, new = _halves(resource, first_day)
    if new_first_day == first_day:
        raise WesmError(f"The transfer is from {first_day} already.")
    if not (old.first_day < new_first_day <= new.last_day and _differ_only_in_ownership(old, new)):
        raise WesmError(f"That would move more than the owner of {resource}. Undo the transfer, and enter it again.")
    edits = [Edit.of(old, valid_to=new_first_day - ONE_DAY), Edit.of(new, valid_from=new_first_day)]
    return edits if new_first_day < first_day else edits[::-1]  # one half must make room for the other


def transfer_days(registrations: Sequence[Registration]) -> list[date]:
    """Return the days on which a resource, whose registrations these are in order, passes to another owner."""
    pairs = pairwise(registrations)
    return [
        new.first_day
        for old, new in pairs
        if old.participant_id != new.participant_id and old.last_day + ONE_DAY == new.first_day
    ]


def make_edits(edits: Sequence[Edit], author: Author) -> list[Finding]:
    try:
        return [finding for edit in edits for finding in make_edit(edit, author)]
    except Refused as error:  # its fields are a registration's, and not the transfer's
        raise WesmError(str(error)) from error


@transaction.atomic
def change_owner_as_shown(
    resource: Resource, edits: Callable[[], list[Edit]], author: Author, version: str, shown: str
) -> list[Finding]:
    """Make the edits if the registrations are still at `version` and the warnings were `shown`. Return the findings."""
    findings: list[Finding] = []
    with changing_records(author, findings):
        check_version(resource.registrations.all(), version)
        findings += make_edits(edits(), author)
    require_shown(findings, shown)
    return findings


def _under_one_owner_from(resource: Resource, first_day: date) -> list[Registration]:
    """Return its registrations from the day until its next transfer, which stays in force."""
    registrations = list(resource.registrations.exclude(valid_to__lt=first_day))
    if not registrations or registrations[0].first_day > first_day:
        raise WesmError(f"{resource} is not registered on {first_day}.")
    return list(takewhile(lambda each: each.participant_id == registrations[0].participant_id, registrations))


def _halves(resource: Resource, first_day: date) -> tuple[Registration, Registration]:
    if first_day not in transfer_days(list(resource.registrations.all())):
        raise WesmError(f"{resource} has no transfer from {first_day}.")
    return resource.registrations.get(valid_to=first_day - ONE_DAY), resource.registrations.get(valid_from=first_day)


def _differ_only_in_ownership(old: Registration, new: Registration) -> bool:
    return {field.name for field in Edit(old, new).changed_fields} <= OWNERSHIP_FIELDS
