"""Issuing a period's statements. In the browser and the API, final ones and adjustments need a second person."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from office.mail.notifications import notify_members_of_issue
from office.workflows.approvals import Procedure
from office.workflows.closing.corrections import remember_no_corrections
from settlement.accounts import ledger
from settlement.accounts.brought_forward import save_balances_brought_forward
from settlement.billing.approvals import changes_since_request, member_amounts, review_of, shown_in
from settlement.billing.drafts import StatementSet
from settlement.billing.flow_back_interest import fill_missing_flow_back_amount
from settlement.billing.issue_checks import check_unowned_energy
from settlement.billing.issue_terms import DEFAULT_TERMS, IssueTerms
from settlement.billing.issuing import checked_draft, latest_issue, save_statements
from settlement.billing.models import BillingPeriod, Issue, IssueRequest, Stage
from settlement.billing.review import Review, build_review, current_review
from wesm.changes.log import changes_in_words
from wesm.changes.models import Change
from wesm.changes.versions import differences
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError
from wesm.core.units import pesos
from wesm.database.locks import Lock
from wesm.registry.models import Participant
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
    if latest and stage == Stage.PRELIMINARY and _says_the_same(StatementSet.from_issue(latest), draft):
        return latest, False
    return issue_draft(draft), True


def _says_the_same(issued: StatementSet, draft: StatementSet) -> bool:
    """The issue's own reason does not count, so that asking twice issues once."""
    texts = [each.printed_texts() | {"Reason": ""} for each in (issued, draft)]
    return issued.content() == draft.content() and texts[0] == texts[1]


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
    remember_no_corrections(issue)
    if not issue.resettlement_id:  # a re-settlement sends one mail for all its issues
        notify_members_of_issue(issue)
    return issue


def preview_issue(
    period: str, stage: str, *, who: str, when: datetime, terms: IssueTerms = DEFAULT_TERMS
) -> tuple[StatementSet, Review]:
    """Return the statements that would be issued, and their review. Nothing is stored."""
    with transaction.atomic():
        draft = checked_draft(period, stage, who=who, when=when, terms=terms)
        review = current_review(draft)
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
    request = IssueRequest(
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
    )
    ISSUES.ask(request, user, when)
    return request


class IssueProcedure(Procedure):
    lock = Lock.ISSUING

    def rivals(self, request: IssueRequest) -> QuerySet[IssueRequest]:
        return request.period.requests.all()

    def dates_if_approved(self, request: IssueRequest, today: date) -> dict[str, str]:
        return review_of(request, today)["dates"]

    def work_out(self, request: IssueRequest, when: datetime) -> tuple[StatementSet, list[str]]:
        requester, terms = request.requested_by.get_username(), IssueTerms.from_values(vars(request))
        draft = checked_draft(request.period.name, request.stage, who=requester, when=when, terms=terms)
        check_unowned_energy(draft)
        changes = changes_since_request(request, draft, shown_in(request.review))
        if digest_of(draft.content()) != request.digest:
            changes += differences(*map(_amounts_in_words, (request.amounts, member_amounts(draft))))
            changes = changes or [
                "No member's total has changed, but the run, its charges or the parties' details have.",
                *changes_in_words(Change.objects.of([Participant]).since(request.revision)),
            ]
        return draft, changes

    def carry_out(self, request: IssueRequest, draft: StatementSet, approver: User, when: datetime) -> None:
        request.review = review_of(request, local_day(when))  # as the approver saw it
        draft.issue.approved_by = approver.get_username()
        request.issue = issue_draft(draft, request)


def _amounts_in_words(amounts: list[dict[str, Any]]) -> dict[str, str]:
    return {f"The amount of {each['code']}": pesos(Decimal(each["amount"])) for each in amounts}


ISSUES = IssueProcedure()


def _replace_waiting_requests(period: BillingPeriod, keep: IssueRequest | None = None) -> None:
    """Mark the period's requests for approval as replaced, so that nobody can approve them."""
    period.requests.filter(status=Status.WAITING).exclude(pk=keep.pk if keep else 0).update(status=Status.REPLACED)
