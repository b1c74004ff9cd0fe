"""Putting changes of direct member into effect, on their day."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from uuid import uuid4

import pghistory
from django.db import transaction
from django.db.models import QuerySet
from pghistory import runtime

from wesm.database.audit_trail import history_of
from wesm.registry.billing_routes import in_effective_order
from wesm.registry.models import DirectMemberChange, Participant
from wesm.registry.models.participants import current_routes, pending_route_changes


def due_changes(today: date) -> QuerySet[DirectMemberChange]:
    return DirectMemberChange.objects.filter(applied=False, valid_from__lte=today)


@transaction.atomic
def apply_direct_member_changes(today: date) -> None:
    """Put the changes that are due into effect, in order of date. One that a later one has superseded changes nothing.

    Entry refuses a conflict. One that is stored all the same goes on waiting, and holds up nothing else.
    """
    due: dict[int | None, DirectMemberChange] = {each.pk: each for each in due_changes(today).select_for_update()}
    if not due:
        return
    routes, moves = current_routes(), [move for move in pending_route_changes() if move.number in due]
    blocked = routes.blocked_changes(moves)
    for move in in_effective_order(move for move in moves if move not in blocked):
        change = due[move.number]
        with _audit_context_of(change):
            if not routes.is_superseded(move):
                Participant.objects.filter(pk=change.participant_id).update(billed_through=change.billed_through_id)
            change.applied = True
            change.save()


@contextmanager
def _audit_context_of(change: DirectMemberChange) -> Iterator[None]:
    """Return a context in which the audit trail names whoever entered the change, and not the current user."""
    latest = history_of(change)[-1]
    with pghistory.context() as outer:
        # pghistory would merge a nested context into the outer one, and so rename the author of all that shares it.
        # It has no public way to start a separate one.
        metadata = {"who": latest.who, "why": change.reason, "file": latest.file}
        runtime._tracker.value = runtime.Context(uuid4(), metadata)
        try:
            yield
        finally:
            runtime._tracker.value = outer


def overridden_changes(participant: Participant) -> list[DirectMemberChange]:
    """Return the participant's latest applied change, if its own record has since been given another direct member."""
    latest = DirectMemberChange.objects.filter(participant=participant, applied=True).order_by("-valid_from", "-pk")
    return [each for each in latest[:1] if each.billed_through_id != participant.billed_through_id]
