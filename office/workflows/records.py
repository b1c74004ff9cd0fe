"""Changing master data: one record, or a resource's owner."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from itertools import takewhile

from django.db import transaction

from office.workflows.consequences import Consequences, follow_up
from settlement.billing.reached_periods import issued_periods_warning
from wesm.changes.authors import Author, ReasonRequired
from wesm.changes.commits import under_commit_lock
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Refused
from wesm.changes.versions import check_version
from wesm.core.errors import WesmError
from wesm.registry.models import Participant, Resource


@contextmanager
def changing_records(author: Author) -> Iterator[Consequences]:
    """Make the block's edits in one transaction. What it yields is filled in once the block has ended.

    It holds the commit lock throughout, so a version that is checked in the block stays current.
    """
    consequences = Consequences()
    with under_commit_lock() as attempt, author.audit_context():
        yield consequences
        vars(consequences).update(vars(follow_up(attempt)))
        if consequences.issued_periods and author.door.needs_reason and not author.why:
            raise ReasonRequired(issued_periods_warning(consequences.issued_periods))


class PeriodsNotAcknowledged(Exception):
    """A change reaches issued periods that its maker has not been shown. They are its `args`."""


@transaction.atomic
def transfer_if_unchanged(
    resource: Resource, participant: Participant, first_day: date, author: Author, version: str, acknowledged: list[str]
) -> list[Finding]:
    """Transfer it if its registrations are still at the `version` shown, and return the findings."""
    with changing_records(author) as consequences:
        check_version(resource.registrations.all(), version)
        findings = transfer_resource(resource, participant, first_day, author)
    if consequences.issued_periods and consequences.issued_periods != acknowledged:
        raise PeriodsNotAcknowledged(*consequences.issued_periods)
    return [*findings, *consequences.findings]


@transaction.atomic
def transfer_resource(resource: Resource, participant: Participant, first_day: date, author: Author) -> list[Finding]:
    """Transfer the resource to the participant from `first_day` on. Earlier days keep their owner."""
    registrations = list(resource.registrations.exclude(valid_to__lt=first_day).select_for_update(of=["self"]))
    if not registrations or registrations[0].first_day > first_day:
        raise WesmError(f"{resource} is not registered on {first_day}.")
    if registrations[0].participant == participant:
        raise WesmError(f"{participant} owns {resource} on {first_day} already.")
    owner, edits = registrations[0].participant_id, []
    # A later transfer stays in force.
    for registration in takewhile(lambda each: each.participant_id == owner, registrations):
        if registration.first_day < first_day:
            added = Edit.of(registration, pk=None, valid_from=first_day, participant=participant, inferred=False)
            edits += [Edit.of(registration, valid_to=first_day - timedelta(days=1)), Edit(None, added.after)]
        else:
            edits.append(Edit.of(registration, participant=participant))
    try:
        return [finding for edit in edits for finding in make_edit(edit, author)]
    except Refused as error:  # its fields are a registration's, and not the transfer's
        raise WesmError(str(error)) from error
