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
from settlement.billing.resettling.checks import check_issuable, resettlement_cautions
from settlement.billing.resettling.drafting import ResettlementDraft, check_terms, draft_differences, draft_resettlement
from settlement.billing.resettling.orders import Order, needs_settling
from settlement.runs.models import Run
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, list_message
from wesm.database.locks import Lock, take_lock

Status = Resettlement.Status


def resettle(
    order: Order, terms: IssueTerms, *, who: str, issue: bool, on_settled: Callable[[Run, str], None]
) -> ResettlementDraft:
    """Settle each period that needs it, and draft the adjustments. With `issue`, issue them unless one is blocked."""
    check_terms(terms, timezone.now())
    failures = {}
    for period in filter(needs_settling, order.closed_periods()):
        try:
            on_settled(settle_span(Span.of_period(period), who=who, when=timezone.now()), period)
        except WesmError as error:
            failures[period] = str(error)
    with transaction.atomic():
        draft = draft_resettlement(order, who=who, when=timezone.now(), terms=terms, failures=failures)
        resettlement = draft.resettlement
        cautions = resettlement_cautions(resettlement)  # before issuing replaces the requests that they name
        if issue and draft.adjustments and not resettlement.periods_with_outcome(Outcome.BLOCKED):
            _issue_adjustments(draft, who, resettlement.drawn_at)
    return replace(draft, cautions=cautions)


@transaction.atomic
def save_draft(resettlement: Resettlement) -> None:
    """Store a draft. It replaces the order's earlier drafts, and a request that could no longer be approved."""
    take_lock(Lock.ISSUING)
    resettlement.save()
    for other in resettlement.others_for_same_order().filter(status__in=Resettlement.OPEN):
        if other.status == Status.DRAFT or draft_differences(other, resettlement):
            other.status = Status.REPLACED
            other.save()


def check_can_request(resettlement: Resettlement, terms: IssueTerms, when: datetime) -> None:
    """Raise for whatever forbids asking and is quick to see."""
    _check_status(resettlement, Status.DRAFT)
    check_terms(terms, when)
    check_issuable(resettlement, terms.unowned_reason)


def check_can_approve(resettlement: Resettlement, user: User) -> None:
    """Raise for whatever forbids approving and is quick to see."""
    _check_status(resettlement, Status.WAITING)
    check_second_person(resettlement, user)


@transaction.atomic
def request_resettlement(resettlement: Resettlement, user: User, when: datetime, terms: IssueTerms) -> None:
    """Ask for approval of a draft, on these terms. Raise if anything has changed since it was worked out."""
    _lock_and_refresh(resettlement)
    check_can_request(resettlement, terms, when)
    _redraft_unchanged(resettlement, user.get_username(), when, terms)
    resettlement.others_for_same_order().filter(status=Status.WAITING).update(status=Status.REPLACED)
    resettlement.status, resettlement.requested_by, resettlement.requested_at = Status.WAITING, user, when
    resettlement.save()
    notify_approvers(resettlement, user)


@transaction.atomic
def approve_resettlement(resettlement: Resettlement, user: User, when: datetime) -> None:
    """Issue every adjustment. Raise, and issue none, if anything has changed since approval was asked for."""
    _lock_and_refresh(resettlement)
    check_can_approve(resettlement, user)
    terms = IssueTerms.from_values(vars(resettlement))
    draft = _redraft_unchanged(resettlement, str(resettlement.requested_by), when, terms)
    for adjustment in draft.adjustments:
        adjustment.issue.approved_by = user.get_username()
    _issue_adjustments(draft, user.get_username(), when)


@transaction.atomic
def reject_resettlement(resettlement: Resettlement, user: User, when: datetime, note: str) -> None:
    _lock_and_refresh(resettlement)
    _check_status(resettlement, Status.WAITING)
    record_rejection(resettlement, user, when, note)


def _issue_adjustments(draft: ResettlementDraft, who: str, when: datetime) -> None:
    """Issue the adjustments. Call this in the transaction that drafted them."""
    resettlement = draft.resettlement
    check_issuable(resettlement, resettlement.unowned_reason)
    if not resettlement.pk:
        resettlement.save()
    for adjustment in draft.adjustments:
        adjustment.issue.resettlement = resettlement
        issue_draft(adjustment)
    resettlement.others_for_same_order().filter(status__in=Resettlement.OPEN).update(status=Status.REPLACED)
    record_decision(resettlement, Status.ISSUED, who, when)
    notify_members_of_resettlement(resettlement)


def _redraft_unchanged(resettlement: Resettlement, who: str, when: datetime, terms: IssueTerms) -> ResettlementDraft:
    """Return the re-settlement with fresh adjustments on these terms, or raise if they are not what it shows."""
    order = Order(resettlement.first_period, resettlement.last_period, resettlement.why)
    fresh = draft_resettlement(order, who=who, when=when, terms=terms)
    if differences := draft_differences(resettlement, fresh.resettlement):
        raise WesmError(
            list_message(f"{resettlement} has changed, so nothing was done. Work it out again.", differences)
        )
    for name in ("periods", "changes", "unowned_reason", "due", "instalments"):
        setattr(resettlement, name, getattr(fresh.resettlement, name))
    return ResettlementDraft(resettlement, fresh.adjustments)


def _lock_and_refresh(resettlement: Resettlement) -> None:
    take_lock(Lock.ISSUING)
    resettlement.refresh_from_db()


def _check_status(resettlement: Resettlement, expected: str) -> None:
    if resettlement.status != expected:
        states: dict[str, str] = {Status.DRAFT: "is still a draft", Status.WAITING: "waits for approval already"}
        state = states.get(resettlement.status, f"has been {resettlement.status} already")
        raise WesmError(f"{resettlement} {state}.")
