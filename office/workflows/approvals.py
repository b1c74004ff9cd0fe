"""The one protocol by which a second person approves statements, a re-settlement or a payout.

A request keeps who asked, all that the approver is shown, and the change log's revision. Approving works it all out
again, and refuses if anything differs. What depends on the day of approval is shown as of today, under a `version`.
"""

from abc import ABC, abstractmethod
from datetime import date, datetime
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from office.mail.notifications import notify_approvers, notify_requester_of_rejection
from wesm.changes.log import latest_revision
from wesm.changes.models import Approval
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError, list_message
from wesm.database.locks import Lock, take_lock
from wesm.registry.models.pinned_copies import digest_of

DATES_MOVED = "Nothing was approved, because its dates are no longer those that you saw. Check it again."


class Procedure(ABC):
    """What one sort of request declares. The steps are the same for all."""

    lock: Lock
    approved_status: str = Approval.Status.APPROVED

    @abstractmethod
    def rivals(self, request: Any) -> QuerySet[Any]:
        """Return the requests that this one replaces, if they still wait."""

    @abstractmethod
    def dates_if_approved(self, request: Any, today: date) -> dict[str, str]:
        """Return the dates that approving it today would give, in words."""

    @abstractmethod
    def work_out(self, request: Any, when: datetime) -> tuple[Any, list[str]]:
        """Return a draft of what it would do now, and how that differs from what was asked for."""

    @abstractmethod
    def carry_out(self, request: Any, draft: Any, approver: User, when: datetime) -> None: ...

    def ask(self, request: Any, user: User, when: datetime) -> None:
        """Store the request, and tell the approvers. Call this with the lock under which it was worked out."""
        self.rivals(request).filter(status=Approval.Status.WAITING).update(status=Approval.Status.REPLACED)
        request.status, request.revision = Approval.Status.WAITING, latest_revision()
        request.requested_by, request.requested_at = user, when
        request.save()
        notify_approvers(request, user)

    def version(self, request: Any, today: date) -> str:
        return digest_of(self.dates_if_approved(request, today))[:16]

    def check_approver(self, request: Any, user: User, when: datetime, version: str = "") -> None:
        """Raise for whatever forbids approving and is quick to see."""
        check_waiting(request)
        if user.pk == request.requested_by_id:
            raise WesmError("You asked for this, so someone else must approve it.")
        if version and version != self.version(request, local_day(when)):
            raise WesmError(DATES_MOVED)

    @transaction.atomic
    def approve(self, request: Any, user: User, when: datetime, version: str = "") -> None:
        """Do what was asked for. Raise, and do nothing, if it has changed."""
        self.lock_request(request)
        self.check_approver(request, user, when, version)
        draft, differences = self.work_out(request, when)
        if differences:
            heading = "Nothing was approved, because it is no longer as it was when approval was asked for. Ask again."
            raise WesmError(list_message(heading, differences, limit=20))
        self.carry_out(request, draft, user, when)
        record_decision(request, self.approved_status, user.get_username(), when)

    @transaction.atomic
    def reject(self, request: Any, user: User, when: datetime, note: str) -> None:
        self.lock_request(request)
        check_waiting(request)
        request.note = note
        record_decision(request, Approval.Status.REJECTED, user.get_username(), when)
        notify_requester_of_rejection(request)

    def lock_request(self, request: Approval) -> None:
        take_lock(self.lock)
        request.refresh_from_db()


def check_waiting(request: Approval) -> None:
    if request.status == "draft":
        raise WesmError(f"{request} is still a draft.")
    if not request.is_waiting:
        raise WesmError(f"This request has been {request.status} already.")


def record_decision(request: Approval, status: str, who: str, when: datetime) -> None:
    request.status, request.decided_by, request.decided_at = status, who, when
    request.save()
