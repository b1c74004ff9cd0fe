"""Changes of registration that take effect from a day."""

from datetime import date, timedelta
from itertools import takewhile

import pghistory
from django.core.exceptions import ValidationError
from django.db import transaction

from wesm.core.errors import WesmError
from wesm.registry.models import DirectMemberChange, Participant, Registration, Resource


@transaction.atomic
def transfer(resource: Resource, participant: Participant, first_day: date, *, who: str, why: str) -> None:
    """Transfer the resource to the participant from `first_day` on. Earlier days keep their owner."""
    registrations = list(resource.registrations.exclude(valid_to__lt=first_day).select_for_update(of=["self"]))
    if not registrations or registrations[0].first_day > first_day:
        raise WesmError(f"{resource} is not registered on {first_day}.")
    if registrations[0].participant == participant:
        raise WesmError(f"{participant} owns {resource} on {first_day} already.")
    owner = registrations[0].participant_id
    with pghistory.context(who=who, why=why):
        for registration in takewhile(
            lambda each: each.participant_id == owner, registrations
        ):  # a later transfer stands
            if registration.first_day < first_day:
                Registration.objects.filter(pk=registration.pk).update(valid_to=first_day - timedelta(days=1))
                registration.pk, registration.valid_from = None, first_day
            registration.participant = participant
            registration.save()


@transaction.atomic
def apply_direct_member_changes(today: date) -> None:
    due = DirectMemberChange.objects.filter(applied=False, valid_from__lte=today).order_by("valid_from", "pk")
    for change in due.select_for_update():
        participant = change.changed_participant()
        try:
            participant.clean()
        except ValidationError as error:
            raise WesmError(
                f"The change of direct member, {change}, cannot take effect. {error.messages[0]}"
            ) from error
        with pghistory.context(why=change.reason):
            participant.save()
            change.applied = True
            change.save()
