"""Issuing a period's statements: preliminary, one final, and then any number of adjustments."""

from datetime import datetime

from django.db import transaction
from django.db.models import Max

from settlement.billing.drafts import StatementSet, draft_issue
from settlement.billing.models import BillingPeriod, Issue, IssueRequest, Stage, Statement, StatementItem
from settlement.billing.periods import Basis, latest_basis
from settlement.runs.out_of_date import out_of_date
from wesm.core.calendar import Span, local_day
from wesm.core.errors import WesmError, listing
from wesm.database.locks import Lock, hold, hold_shared
from wesm.registry.transfers import apply_direct_member_changes


def issue_statements(period: str, stage: str, *, who: str, when: datetime) -> tuple[Issue, bool]:
    """Issue a period's statements, and return the issue and whether it is new.

    Asking again for an unchanged preliminary issue returns the existing one.
    """
    with transaction.atomic():
        drawn, last = checked_draft(period, stage, who=who, when=when), latest_issue(period)
        if last and stage == Stage.PRELIMINARY and StatementSet.stored(last).content() == drawn.content():
            return last, False
        return save_issue(drawn), True


def checked_draft(period: str, stage: str, *, who: str, when: datetime) -> StatementSet:
    """Return a draft of the period's next issue, or raise if it cannot be issued.

    It takes locks that keep the draft valid until the transaction ends.
    """
    hold(Lock.ISSUING)  # one at a time, which also keeps the numbers free of gaps
    hold_shared(Lock.LOADING)
    apply_direct_member_changes(local_day(when))
    basis, last = latest_basis(period), latest_issue(period)
    _check_stage(basis, stage, last)
    if cause := out_of_date(basis.run, basis.span):
        raise WesmError(f"{cause} Settle again first: wesm settle {basis.span}")
    drawn = draft_issue(basis, stage, who=who, when=when)
    if stage == Stage.ADJUSTMENT and not any(item.amount for _, items in drawn.statements for item in items):
        raise WesmError(f"There is nothing to adjust: {basis.run} comes to what was billed for {period} already.")
    drawn.issue.sequence = last.sequence + 1 if last else 1
    return drawn


def latest_issue(period: str) -> Issue | None:
    Span.of_period(period)
    return Issue.objects.filter(period__name=period).order_by("sequence").last()


def _check_stage(basis: Basis, stage: str, last: Issue | None) -> None:
    finalised = last is not None and last.stage != Stage.PRELIMINARY
    if stage == Stage.ADJUSTMENT and not finalised:
        raise WesmError(f"An adjustment needs a final statement, and {basis.period} has none yet.")
    if stage != Stage.ADJUSTMENT and finalised:
        raise WesmError(f"{basis.period} has its final statement already. Bill any change as an adjustment.")
    if stage != Stage.PRELIMINARY and (caveats := basis.caveats()):
        raise WesmError(listing(f"{basis.run} cannot be issued as final, or as an adjustment:", caveats))


def save_issue(drawn: StatementSet) -> Issue:
    issue = drawn.issue
    issue.save()
    first = (Statement.objects.aggregate(last=Max("number"))["last"] or 0) + 1
    for number, (statement, items) in enumerate(drawn.statements, first):
        statement.issue, statement.number = issue, number
        for item in items:
            item.statement = statement
    Statement.objects.bulk_create(statement for statement, _ in drawn.statements)
    StatementItem.objects.bulk_create(item for _, items in drawn.statements for item in items)
    if drawn.is_final and not issue.approved_by:
        replace_waiting_requests(issue.period)
    issue.sealed = True
    issue.save(update_fields=["sealed"])
    return issue


def replace_waiting_requests(period: BillingPeriod) -> None:
    period.requests.filter(status=IssueRequest.Status.WAITING).update(status=IssueRequest.Status.REPLACED)
