"""Putting changes of direct member into effect, on their day."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from uuid import uuid4

import pghistory
from django.db import transaction
from pghistory import runtime

from wesm.database.audit_trail import change_history
from wesm.registry.billing_routes import in_effective_order
from wesm.registry.models import DirectMemberChange, Participant
from wesm.registry.models.participants import current_routes, pending_route_changes


@transaction.atomic
def apply_direct_member_changes(today: date) -> None:
    """Put the changes that are due into effect, in order of date. One that a later one has superseded changes nothing.

    Entry refuses a conflict. One that is stored all the same goes on waiting, and holds up nothing else.
    """
    waiting = DirectMemberChange.objects.filter(applied=False, valid_from__lte=today)
    due: dict[int | None, DirectMemberChange] = {change.pk: change for change in waiting.select_for_update()}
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
    """Return a context in which the audit trail names whoever first_version the change, and not the current user."""
    first_version = change_history(change)[-1]
    with pghistory.context() as outer:
        # pghistory would merge a nested context into the outer one, and so rename the author of all that shares it.
        # It has no public way to start a separate one.
        metadata = {"who": first_version.who, "why": change.reason, "file": first_version.file}
        runtime._tracker.value = runtime.Context(uuid4(), metadata)
        try:
            yield
        finally:
            runtime._tracker.value = outer
