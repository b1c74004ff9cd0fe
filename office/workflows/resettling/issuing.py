"""Saving a re-settlement's draft, asking for its approval, and issuing all of its adjustments or none."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.utils import timezone

from office.mail.notifications import notify_approvers, notify_members_of_resettlement
from office.workflows.approvals import check_second_person, record_decision, record_rejection
from office.workflows.closing.issuing import issue_draft
from office.workflows.command_runs import settle_span
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Outcome, Resettlement
from settlement.billing.resettling.checks import cautions_of, check_issuable
from settlement.billing.resettling.drafting import Drawn, check_terms, draw_up, what_moved
from settlement.billing.resettling.orders import Order, needs_settling
from settlement.runs.models import Run
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, list_message
from wesm.database.locks import Lock, take_lock

Status = Resettlement.Status


def resettle(
    order: Order, terms: IssueTerms, *, who: str, issue: bool, on_settled: Callable[[Run, str], None]
) -> Drawn:
    """Settle each period that needs it, and draft the adjustments. With `issue`, issue them unless one is blocked."""
    check_terms(terms, timezone.now())
    failures = {}
    for period in filter(needs_settling, order.closed_periods()):
        try:
            on_settled(settle_span(Span.of_period(period), who=who, when=timezone.now()), period)
        except WesmError as error:
            failures[period] = str(error)
    with transaction.atomic():
        drawn = draw_up(order, who=who, when=timezone.now(), terms=terms, failures=failures)
        found = drawn.resettlement
        drawn = replace(drawn, cautions=cautions_of(found))  # before issuing replaces the requests that they name
        if issue and drawn.adjustments and not found.periods_with_outcome(Outcome.BLOCKED):
            _issue_adjustments(drawn, who, found.drawn_at)
    return drawn


@transaction.atomic
def save_draft(found: Resettlement) -> None:
    """Store a draft. It replaces the order's earlier drafts, and a request that could no longer be approved."""
    take_lock(Lock.ISSUING)
    found.save()
    for other in found.others_for_same_order().filter(status__in=Resettlement.OPEN):
        if other.status == Status.DRAFT or what_moved(other, found):
            other.status = Status.REPLACED
            other.save()


def check_can_request(found: Resettlement, terms: IssueTerms, when: datetime) -> None:
    """Raise for whatever forbids asking and is quick to see."""
    _check_status(found, Status.DRAFT)
    check_terms(terms, when)
    check_issuable(found, terms.unowned_reason)


def check_can_approve(found: Resettlement, user: User) -> None:
    """Raise for whatever forbids approving and is quick to see."""
    _check_status(found, Status.WAITING)
    check_second_person(found, user)


@transaction.atomic
def request_resettlement(found: Resettlement, user: User, when: datetime, terms: IssueTerms) -> None:
    """Ask for approval of a draft, on these terms. Raise if anything has moved since it was worked out."""
    _lock(found)
    check_can_request(found, terms, when)
    _redraft_unchanged(found, user.get_username(), when, terms)
    found.others_for_same_order().filter(status=Status.WAITING).update(status=Status.REPLACED)
    found.status, found.requested_by, found.requested_at = Status.WAITING, user, when
    found.save()
    notify_approvers(found, user)


@transaction.atomic
def approve_resettlement(found: Resettlement, user: User, when: datetime) -> None:
    """Issue every adjustment. Raise, and issue none, if anything has moved since approval was asked for."""
    _lock(found)
    check_can_approve(found, user)
    drawn = _redraft_unchanged(found, str(found.requested_by), when, IssueTerms.from_values(vars(found)))
    for adjustment in drawn.adjustments:
        adjustment.issue.approved_by = user.get_username()
    _issue_adjustments(drawn, user.get_username(), when)


@transaction.atomic
def reject_resettlement(found: Resettlement, user: User, when: datetime, note: str) -> None:
    _lock(found)
    _check_status(found, Status.WAITING)
    record_rejection(found, user, when, note)


def _issue_adjustments(drawn: Drawn, who: str, when: datetime) -> None:
    """Issue the adjustments. Call this in the transaction that drafted them."""
    found = drawn.resettlement
    check_issuable(found, found.unowned_reason)
    if not found.pk:
        found.save()
    for adjustment in drawn.adjustments:
        adjustment.issue.resettlement = found
        issue_draft(adjustment)
    found.others_for_same_order().filter(status__in=Resettlement.OPEN).update(status=Status.REPLACED)
    record_decision(found, Status.ISSUED, who, when)
    notify_members_of_resettlement(found)


def _redraft_unchanged(found: Resettlement, who: str, when: datetime, terms: IssueTerms) -> Drawn:
    """Return the re-settlement with fresh adjustments on these terms, or raise if they are not what it shows."""
    fresh = draw_up(Order(found.first_period, found.last_period, found.why), who=who, when=when, terms=terms)
    if moved := what_moved(found, fresh.resettlement):
        raise WesmError(list_message(f"{found} has moved, so nothing was done. Work it out again.", moved))
    for name in ("periods", "changes", "unowned_reason", "due", "instalments"):
        setattr(found, name, getattr(fresh.resettlement, name))
    return Drawn(found, fresh.adjustments)


def _lock(found: Resettlement) -> None:
    take_lock(Lock.ISSUING)
    found.refresh_from_db()


def _check_status(found: Resettlement, needed: str) -> None:
    if found.status != needed:
        states: dict[str, str] = {Status.DRAFT: "is still a draft", Status.WAITING: "waits for approval already"}
        raise WesmError(f"{found} {states.get(found.status, f'has been {found.status} already')}.")
