"""Saving a re-settlement's draft, asking for its approval, and issuing all of its adjustments or none."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, datetime

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from office.mail.notifications import notify_members_of_resettlement
from office.workflows.approvals import Procedure, record_decision
from office.workflows.closing.issuing import issue_draft
from office.workflows.settling import settle_span
from settlement.billing.approvals import changes_since_request
from settlement.billing.issue_terms import IssueTerms, dates_in_words, issue_with_dates
from settlement.billing.models import Outcome, Resettlement, Stage
from settlement.billing.resettling.checks import check_issuable, resettlement_warnings
from settlement.billing.resettling.drafting import ResettlementDraft, check_terms, draft_differences, draft_resettlement
from settlement.billing.resettling.orders import Order, needs_settling
from settlement.runs.models import Run
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, labelled, list_message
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
        findings = resettlement_warnings(resettlement)  # before issuing replaces the requests that they name
        if issue and draft.adjustments and not resettlement.periods_with_outcome(Outcome.BLOCKED):
            _issue_adjustments(draft)
            record_decision(resettlement, Status.ISSUED, who, resettlement.drawn_at)
    return replace(draft, findings=findings)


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
    if resettlement.status != Status.DRAFT:
        state = "waits for approval" if resettlement.is_waiting else f"has been {resettlement.status}"
        raise WesmError(f"{resettlement} {state} already.")
    check_terms(terms, when)
    check_issuable(resettlement, terms.unowned_reason)


@transaction.atomic
def request_resettlement(resettlement: Resettlement, user: User, when: datetime, terms: IssueTerms) -> None:
    """Ask for approval of a draft, on these terms. Raise if anything has changed since it was worked out."""
    RESETTLEMENTS.lock_request(resettlement)
    check_can_request(resettlement, terms, when)
    fresh = _redraft(resettlement, user.get_username(), when, terms).resettlement
    if changes := draft_differences(resettlement, fresh):
        raise WesmError(list_message(f"{resettlement} has changed, so nothing was done. Work it out again.", changes))
    _take_over(resettlement, fresh)
    RESETTLEMENTS.ask(resettlement, user, when)


class ResettlementProcedure(Procedure):
    lock = Lock.ISSUING
    approved_status = Status.ISSUED

    def rivals(self, request: Resettlement) -> QuerySet[Resettlement]:
        return request.others_for_same_order()

    def dates_if_approved(self, request: Resettlement, today: date) -> dict[str, str]:
        terms = IssueTerms.from_values(vars(request))
        try:
            return dates_in_words(issue_with_dates(request.last_period, Stage.ADJUSTMENT, terms, today))
        except WesmError as error:
            return {"Dates": str(error)}

    def work_out(self, request: Resettlement, when: datetime) -> tuple[ResettlementDraft, list[str]]:
        draft = _redraft(request, str(request.requested_by), when, IssueTerms.from_values(vars(request)))
        asked = request.periods_with_outcome(Outcome.ADJUSTED)
        return draft, draft_differences(request, draft.resettlement) or [
            labelled(each.issue.period.name, change)
            for each in draft.adjustments
            for change in changes_since_request(request, each, asked[each.issue.period.name].get("shown"))
        ]

    def carry_out(self, request: Resettlement, draft: ResettlementDraft, approver: User, when: datetime) -> None:
        _take_over(request, draft.resettlement)
        for adjustment in draft.adjustments:
            adjustment.issue.approved_by = approver.get_username()
        _issue_adjustments(replace(draft, resettlement=request))


RESETTLEMENTS = ResettlementProcedure()


def _issue_adjustments(draft: ResettlementDraft) -> None:
    """Issue the adjustments. Call this in the transaction that drafted them."""
    resettlement = draft.resettlement
    check_issuable(resettlement, resettlement.unowned_reason)
    if not resettlement.pk:
        resettlement.save()
    for adjustment in draft.adjustments:
        adjustment.issue.resettlement = resettlement
        issue_draft(adjustment)
    resettlement.others_for_same_order().filter(status__in=Resettlement.OPEN).update(status=Status.REPLACED)
    notify_members_of_resettlement(resettlement)


def _redraft(resettlement: Resettlement, who: str, when: datetime, terms: IssueTerms) -> ResettlementDraft:
    order = Order(resettlement.first_period, resettlement.last_period, resettlement.why)
    return draft_resettlement(order, who=who, when=when, terms=terms)


def _take_over(resettlement: Resettlement, fresh: Resettlement) -> None:
    for name in ("periods", "changes", "unowned_reason", "due", "instalments"):
        setattr(resettlement, name, getattr(fresh, name))
