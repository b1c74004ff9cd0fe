"""Approval of final and adjustment statements by a second person, which the browser and the API require."""

from datetime import datetime
from typing import Any, cast

from django.contrib.auth.models import User
from django.db import transaction

from settlement.billing.drafts import StatementSet
from settlement.billing.issuing import check_override, checked_draft, replace_waiting_requests, save_issue
from settlement.billing.models import Issue, IssueRequest, Stage
from settlement.billing.review import Review, review_of
from settlement.billing.terms import USUAL, Terms
from wesm.core.errors import WesmError
from wesm.database.locks import Lock, hold
from wesm.registry.models.copies import digest_of

Status = IssueRequest.Status


@transaction.atomic
def request_issue(period: str, stage: str, user: User, when: datetime, terms: Terms = USUAL) -> IssueRequest:
    if stage == Stage.PRELIMINARY:
        raise WesmError("Preliminary statements need no approval.")
    drawn = checked_draft(period, stage, who=user.get_username(), when=when, terms=terms)
    check_override(drawn)
    replace_waiting_requests(drawn.issue.period)
    return IssueRequest.objects.create(
        period=drawn.issue.period,
        stage=stage,
        run=drawn.issue.run,
        amounts=amounts_of(drawn),
        digest=digest_of(drawn.content()),
        review=review_of(drawn),
        why=drawn.issue.why,
        unowned_reason=drawn.issue.unowned_reason,
        dated=terms.dated,
        due=terms.due,
        instalments=terms.instalments,
        requested_by=user,
        requested_at=when,
    )


def amounts_of(drawn: StatementSet) -> list[dict[str, Any]]:
    """Return each direct member's code, name and amount."""
    return [
        {"code": each.party["code"], "name": each.party["name"], "amount": each.amount} for each, _ in drawn.statements
    ]


def review_in(request: IssueRequest) -> Review:
    """Return the review that the request was made with. One from release 0.1.0 has none, and gets a caution."""
    if request.review:
        return cast(Review, request.review)
    caution = "An earlier release made this request, and kept only its totals. Ask again to see the rest."
    cautions = [caution] if request.status == Status.WAITING else []
    return {"charges": [], "since": "", "inputs": [], "changes": [], "cautions": cautions}


@transaction.atomic
def approve(request: IssueRequest, user: User, when: datetime) -> Issue:
    """Approve the request and issue its statements. Raise if they have changed since it was made."""
    _check_waiting(request)
    check_second_person(request.requested_by_id, user)
    drawn = checked_draft(
        request.period.name,
        request.stage,
        who=request.requested_by.get_username(),
        when=when,
        terms=Terms.among(vars(request)),
    )
    check_override(drawn)
    if digest_of(drawn.content()) != request.digest:
        raise WesmError("The statements are no longer as they were when approval was asked for. Ask again.")
    drawn.issue.approved_by = user.get_username()
    request.issue = issue = save_issue(drawn)
    _decide(request, Status.APPROVED, user, when)
    return issue


@transaction.atomic
def reject(request: IssueRequest, user: User, when: datetime, note: str) -> None:
    _check_waiting(request)
    request.note = note
    _decide(request, Status.REJECTED, user, when)


def check_second_person(asker: int | None, user: User) -> None:
    if user.pk == asker:
        raise WesmError("You asked for these statements, so someone else must approve them.")


def _check_waiting(request: IssueRequest) -> None:
    hold(Lock.ISSUING)
    request.refresh_from_db()
    if request.status != Status.WAITING:
        raise WesmError(f"This request has been {request.status} already.")


def _decide(request: IssueRequest, status: str, user: User, when: datetime) -> None:
    request.status, request.decided_by, request.decided_at = status, user.get_username(), when
    request.save()
