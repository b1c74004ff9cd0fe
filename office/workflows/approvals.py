"""What the requests for a second person's approval share: those for statements, re-settlements and payouts."""

from datetime import datetime

from django.contrib.auth.models import User

from office.mail.notifications import Request, notify_requester_of_rejection
from settlement.accounts.models import Payout
from wesm.core.errors import WesmError


def check_second_person(request: Request, user: User) -> None:
    if user.pk == request.requested_by_id:
        what, it = ("this payout", "it") if isinstance(request, Payout) else ("these statements", "them")
        raise WesmError(f"You asked for {what}, so someone else must approve {it}.")


def record_decision(request: Request, status: str, who: str, when: datetime) -> None:
    request.status, request.decided_by, request.decided_at = status, who, when
    request.save()


def record_rejection(request: Request, user: User, when: datetime, note: str) -> None:
    request.note = note
    record_decision(request, request.Status.REJECTED, user.get_username(), when)
    notify_requester_of_rejection(request)
