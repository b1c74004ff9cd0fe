"""Keeping a re-settlement, asking for its approval, and issuing all of its adjustments or none."""

from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction

from settlement.billing.approvals import check_second_person
from settlement.billing.issuing import UnownedEnergy, replace_waiting_requests, save_issue
from settlement.billing.models import Outcome, Resettlement
from settlement.billing.resettling.drafting import Drawn, check_terms, draw_up, what_moved
from settlement.billing.resettling.orders import Order
from settlement.billing.terms import Terms
from wesm.core.errors import WesmError, listing, named
from wesm.database.locks import Lock, hold

Status = Resettlement.Status


@transaction.atomic
def keep(found: Resettlement) -> None:
    """Store a draft. It replaces the order's earlier drafts, and a request that could no longer be approved."""
    hold(Lock.ISSUING)
    found.save()
    for other in found.of_the_same_order().filter(status__in=Resettlement.OPEN):
        if other.status == Status.DRAFT or what_moved(other, found):
            other.status = Status.REPLACED
            other.save()


def check_not_blocked(found: Resettlement) -> None:
    if blocked := found.having(Outcome.BLOCKED):
        heading = f"Nothing can be issued while {named(list(blocked))} cannot be billed. Mend that, and start again."
        raise WesmError(listing(heading, [f"{period}: {each['reason']}" for period, each in blocked.items()]))


def with_unowned_energy(found: Resettlement) -> list[str]:
    return [period for period, each in found.having(Outcome.ADJUSTED).items() if each["has_unowned_energy"]]


def check_issuable(found: Resettlement, unowned_reason: str) -> None:
    check_not_blocked(found)
    if not found.having(Outcome.ADJUSTED):
        raise WesmError(f"There is nothing to adjust: {found.range} comes to what was billed already.")
    if (periods := with_unowned_energy(found)) and not unowned_reason.strip():
        raise UnownedEnergy(
            f"Metered energy that has no owner is left out of {named(periods)}. "
            "Register its owner and start again, or give a reason for leaving it out."
        )


def check_asking(found: Resettlement, terms: Terms, when: datetime) -> None:
    """Raise for whatever forbids asking and is quick to see."""
    _check_status(found, Status.DRAFT)
    check_terms(terms, when)
    check_issuable(found, terms.unowned_reason)


def check_approving(found: Resettlement, user: User) -> None:
    """Raise for whatever forbids approving and is quick to see."""
    _check_status(found, Status.WAITING)
    check_second_person(found.requested_by_id, user)


@transaction.atomic
def ask(found: Resettlement, user: User, when: datetime, terms: Terms) -> None:
    """Ask for approval of a draft, on these terms. Raise if anything has moved since it was worked out."""
    _lock(found)
    check_asking(found, terms, when)
    _drawn_again(found, user.get_username(), when, terms)
    found.of_the_same_order().filter(status=Status.WAITING).update(status=Status.REPLACED)
    found.status, found.requested_by, found.requested_at = Status.WAITING, user, when
    found.save()


@transaction.atomic
def approve(found: Resettlement, user: User, when: datetime) -> None:
    """Issue every adjustment. Raise, and issue none, if anything has moved since approval was asked for."""
    _lock(found)
    check_approving(found, user)
    drawn = _drawn_again(found, str(found.requested_by), when, Terms.among(vars(found)))
    for adjustment in drawn.adjustments:
        adjustment.issue.approved_by = user.get_username()
    issue_together(drawn, user.get_username(), when)


@transaction.atomic
def reject(found: Resettlement, user: User, when: datetime, note: str) -> None:
    _lock(found)
    _check_status(found, Status.WAITING)
    found.note = note
    _decide(found, Status.REJECTED, user.get_username(), when)


def issue_together(drawn: Drawn, who: str, when: datetime) -> None:
    """Issue the adjustments. Call this in the transaction that drew them up."""
    found = drawn.resettlement
    check_issuable(found, found.unowned_reason)
    if not found.pk:
        found.save()
    for adjustment in drawn.adjustments:
        adjustment.issue.resettlement = found
        save_issue(adjustment)
        replace_waiting_requests(adjustment.issue.period)
    found.of_the_same_order().filter(status__in=Resettlement.OPEN).update(status=Status.REPLACED)
    _decide(found, Status.ISSUED, who, when)


def _drawn_again(found: Resettlement, who: str, when: datetime, terms: Terms) -> Drawn:
    """Return the re-settlement with fresh adjustments on these terms, or raise if they are not what it shows."""
    fresh = draw_up(Order(found.first_period, found.last_period, found.why), who=who, when=when, terms=terms)
    if moved := what_moved(found, fresh.resettlement):
        raise WesmError(listing(f"{found} has moved, so nothing was done. Work it out again.", moved))
    for name in ("periods", "changes", "unowned_reason", "due", "instalments"):
        setattr(found, name, getattr(fresh.resettlement, name))
    return Drawn(found, fresh.adjustments)


def _lock(found: Resettlement) -> None:
    hold(Lock.ISSUING)
    found.refresh_from_db()


def _check_status(found: Resettlement, needed: str) -> None:
    if found.status != needed:
        states: dict[str, str] = {Status.DRAFT: "is still a draft", Status.WAITING: "waits for approval already"}
        raise WesmError(f"{found} {states.get(found.status, f'has been {found.status} already')}.")


def _decide(found: Resettlement, status: str, who: str, when: datetime) -> None:
    found.status, found.decided_by, found.decided_at = status, who, when
    found.save()
