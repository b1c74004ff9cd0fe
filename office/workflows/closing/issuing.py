"""Issuing a period's statements. In the browser and the API, final ones and adjustments need a second person."""

from datetime import datetime

from django.contrib.auth.models import User
from django.db import transaction

from office.mail.notifications import notify_approvers, notify_members_of_issue
from office.workflows.approvals import check_second_person, lock_waiting_request, record_decision, record_rejection
from settlement.accounts import ledger
from settlement.accounts.brought_forward import save_balances_brought_forward
from settlement.billing.approvals import member_amounts
from settlement.billing.drafts import StatementSet
from settlement.billing.flow_back_interest import fill_missing_flow_back_amount
from settlement.billing.issue_checks import check_unowned_energy
from settlement.billing.issue_terms import DEFAULT_TERMS, IssueTerms
from settlement.billing.issuing import checked_draft, latest_issue, save_statements
from settlement.billing.models import BillingPeriod, Issue, IssueRequest, Stage
from settlement.billing.review import Review, build_review
from wesm.core.errors import WesmError
from wesm.database.locks import Lock
from wesm.registry.models.pinned_copies import digest_of

Status = IssueRequest.Status


@transaction.atomic
def issue_statements(
    period: str, stage: str, *, who: str, when: datetime, terms: IssueTerms = DEFAULT_TERMS
) -> tuple[Issue, bool]:
    """Issue a period's statements, and return the issue and whether it is new.

    Asking again for an unchanged preliminary issue returns the existing one.
    """
    draft = checked_draft(period, stage, who=who, when=when, terms=terms)
    check_unowned_energy(draft)
    latest = latest_issue(period)
    if latest and stage == Stage.PRELIMINARY and StatementSet.from_issue(latest).content() == draft.content():
        return latest, False
    return issue_draft(draft), True


def issue_draft(draft: StatementSet, approved_request: IssueRequest | None = None) -> Issue:
    """Do all that issuing does, in the transaction in which `checked_draft` made the draft and took its locks.

    Afterwards a worker sends the mail, builds the statements' files and reviews margin calls (see `housekeeping`).
    """
    issue = draft.issue
    fill_missing_flow_back_amount(issue.period.name)  # only one from release 0.1.0 lacks it
    save_statements(draft)
    if draft.is_final:  # or an adjustment. Preliminary statements bill nothing.
        save_balances_brought_forward(issue)  # before posting, as they leave this issue out
        ledger.post_issue(issue)
        _replace_waiting_requests(issue.period, keep=approved_request)
    if not issue.resettlement_id:  # a re-settlement sends one mail for all its issues
        notify_members_of_issue(issue)
    return issue


def preview_issue(
    period: str, stage: str, *, who: str, when: datetime, terms: IssueTerms = DEFAULT_TERMS
) -> tuple[StatementSet, Review]:
    """Return the statements that would be issued, and their review. Nothing is stored."""
    with transaction.atomic():
        draft = checked_draft(period, stage, who=who, when=when, terms=terms)
        review = build_review(draft)
        transaction.set_rollback(True)
    return draft, review


@transaction.atomic
def request_issue(
    period: str, stage: str, user: User, when: datetime, terms: IssueTerms = DEFAULT_TERMS
) -> IssueRequest:
    """Ask for approval of final statements or an adjustment. It replaces a request that is still waiting."""
    if stage == Stage.PRELIMINARY:
        raise WesmError("Preliminary statements need no approval.")
    draft = checked_draft(period, stage, who=user.get_username(), when=when, terms=terms)
    check_unowned_energy(draft)
    _replace_waiting_requests(draft.issue.period)
    request = IssueRequest.objects.create(
        period=draft.issue.period,
        stage=stage,
        run=draft.issue.run,
        amounts=member_amounts(draft),
        digest=digest_of(draft.content()),
        review=build_review(draft),
        why=draft.issue.why,
        unowned_reason=draft.issue.unowned_reason,
        dated=terms.dated,
        due=terms.due,
        instalments=terms.instalments,
        requested_by=user,
        requested_at=when,
    )
    notify_approvers(request, user)
    return request


@transaction.atomic
def approve_issue(request: IssueRequest, user: User, when: datetime) -> Issue:
    """Approve the request and issue its statements. Raise if they have changed since it was made."""
    lock_waiting_request(request, Lock.ISSUING)
    check_second_person(request, user)
    requester, terms = request.requested_by.get_username(), IssueTerms.from_values(vars(request))
    draft = checked_draft(request.period.name, request.stage, who=requester, when=when, terms=terms)
    check_unowned_energy(draft)
    if digest_of(draft.content()) != request.digest:
        raise WesmError("The statements are no longer as they were when approval was asked for. Ask again.")
    draft.issue.approved_by = user.get_username()
    request.issue = issue = issue_draft(draft, request)
    record_decision(request, Status.APPROVED, user.get_username(), when)
    return issue


@transaction.atomic
def reject_issue(request: IssueRequest, user: User, when: datetime, note: str) -> None:
    lock_waiting_request(request, Lock.ISSUING)
    record_rejection(request, user, when, note)


def _replace_waiting_requests(period: BillingPeriod, keep: IssueRequest | None = None) -> None:
    """Mark the period's requests for approval as replaced, so that nobody can approve them."""
    period.requests.filter(status=Status.WAITING).exclude(pk=keep.pk if keep else 0).update(status=Status.REPLACED)
