"""What the requests for a second person's approval share: those for statements, re-settlements and payouts."""

from datetime import datetime

from django.contrib.auth.models import User

from office.mail.notifications import AnyRequest, notify_requester_of_rejection
from settlement.accounts.models import Payout
from settlement.billing.models import IssueRequest
from wesm.core.errors import WesmError
from wesm.database.locks import Lock, take_lock


def lock_waiting_request(request: IssueRequest | Payout, lock: Lock) -> None:
    """Take the lock and read the request again. Raise if someone has decided or replaced it."""
    take_lock(lock)
    request.refresh_from_db()
    if request.status != request.Status.WAITING:
        name = request if isinstance(request, Payout) else "This request"
        raise WesmError(f"{name} has been {request.status} already.")


def check_second_person(request: AnyRequest, user: User) -> None:
    if user.pk == request.requested_by_id:
        what, it = ("this payout", "it") if isinstance(request, Payout) else ("these statements", "them")
        raise WesmError(f"You asked for {what}, so someone else must approve {it}.")


def record_decision(request: AnyRequest, status: str, who: str, when: datetime) -> None:
    request.status, request.decided_by, request.decided_at = status, who, when
    request.save()


def record_rejection(request: AnyRequest, user: User, when: datetime, note: str) -> None:
    request.note = note
    record_decision(request, request.Status.REJECTED, user.get_username(), when)
    notify_requester_of_rejection(request)
