"""Changing master data: one record, or a resource's owner."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from itertools import takewhile
from typing import Any

import pghistory
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model
from django.utils import timezone

from settlement.billing.reached_periods import IssuedPeriodsSnapshot
from wesm.admin.versions import check_version
from wesm.core.errors import WesmError
from wesm.database.days import check_day
from wesm.database.locks import Lock, take_lock
from wesm.registry.direct_member_changes import apply_direct_member_changes
from wesm.registry.models import DirectMemberChange, Participant, Registration, Resource


@contextmanager
def record_change_transaction() -> Iterator[list[str]]:
    """Yield a list that, once the block has ended, holds the issued periods that its changes reach.

    A form is short, so it holds the commit lock throughout. A version checked in the block stays current until it ends.
    """
    with transaction.atomic():
        take_lock(Lock.COMMIT)
        try:
            snapshot = IssuedPeriodsSnapshot()
        except WesmError:  # something that billing needs is missing, and this may be the change that adds it
            snapshot = None
        reached: list[str] = []
        yield reached
        reached += snapshot.reached() if snapshot else []


def save_record(record: Model, why: str) -> list[str]:
    """Save a record that has been validated, and return any warnings."""
    with pghistory.context(why=why):
        record.save()
    return record.warnings() if hasattr(record, "warnings") else []


def delete_record(record: Model, why: str) -> None:
    with pghistory.context(why=why):
        record.delete()


@transaction.atomic
def save_direct_member_change(change: DirectMemberChange, why: str) -> list[str]:
    """Save it, and put it into effect if its day has come."""
    warnings = save_record(change, why)
    apply_direct_member_changes(timezone.localdate())
    change.refresh_from_db()
    return warnings


class PeriodsNotAcknowledged(Exception):
    """A change reaches issued periods that its maker has not been shown. They are its `args`."""


@transaction.atomic
def transfer_if_unchanged(resource: Resource, version: str, acknowledged: list[str], **transfer: Any) -> list[str]:
    """Transfer it if its registrations are still at the `version` shown, and return the issued periods reached."""
    with record_change_transaction() as periods:
        check_version(resource.registrations.all(), version)
        transfer_resource(resource, **transfer)
    if periods and periods != acknowledged:
        raise PeriodsNotAcknowledged(*periods)
    return periods


@contextmanager
def _validation_error_as_wesm_error() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise WesmError(" ".join(error.messages)) from error


@transaction.atomic
@_validation_error_as_wesm_error()
def transfer_resource(resource: Resource, participant: Participant, first_day: date, *, who: str, why: str) -> None:
    """Transfer the resource to the participant from `first_day` on. Earlier days keep their owner."""
    check_day(first_day)
    registrations = list(resource.registrations.exclude(valid_to__lt=first_day).select_for_update(of=["self"]))
    if not registrations or registrations[0].first_day > first_day:
        raise WesmError(f"{resource} is not registered on {first_day}.")
    if registrations[0].participant == participant:
        raise WesmError(f"{participant} owns {resource} on {first_day} already.")
    owner = registrations[0].participant_id
    with pghistory.context(who=who, why=why):
        # A later transfer stays in force.
        for registration in takewhile(lambda each: each.participant_id == owner, registrations):
            if registration.first_day < first_day:
                Registration.objects.filter(pk=registration.pk).update(valid_to=first_day - timedelta(days=1))
                registration.pk, registration.valid_from = None, first_day
            registration.participant = participant
            registration.clean()
            registration.save()
