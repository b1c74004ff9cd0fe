"""A period's next issue, drafted and checked: preliminary, one final, and then any number of adjustments."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from django.db.models import Max

from settlement.billing.basis import Basis, latest_basis
from settlement.billing.drafts import StatementSet, draft_issue
from settlement.billing.issue_checks import NothingToAdjust
from settlement.billing.issue_terms import DEFAULT_TERMS, IssueTerms, clean_reason
from settlement.billing.models import BillingPeriod, Holiday, Issue, Stage, Statement, StatementItem
from settlement.billing.reached_periods import billed_kinds
from settlement.runs.out_of_date import out_of_date
from wesm.changes.authors import Author
from wesm.changes.commits import Result, WriteAttempt, read_consistently
from wesm.changes.findings import texts_of
from wesm.changes.log import log_changes, number_changes
from wesm.core.calendar import Span, local_day
from wesm.core.days import Days
from wesm.core.errors import WesmError, list_message
from wesm.database.locks import Lock, take_lock
from wesm.registry.direct_member_changes import apply_direct_member_changes
from wesm.registry.models import DirectMemberChange, Parameter, Participant, Resource


def checked_draft(
    period: str, stage: str, *, who: str, when: datetime, terms: IssueTerms = DEFAULT_TERMS
) -> StatementSet:
    """Return a draft of the period's next issue, or raise if it cannot be issued.

    It takes locks that keep the draft valid until the transaction ends. `check_unowned_energy` is left to the caller,
    so that a dry run can show the draft before anyone has given a reason.
    """
    take_lock(Lock.ISSUING)  # one at a time, which also keeps the numbers free of gaps
    return read_for_billing(lambda: _draft_next_issue(period, stage, who, when, terms), period)


def read_for_billing(read: Callable[[], Result], last_period: str) -> Result:
    """Return the result of `read`, which holds until the transaction ends for bills up to that period's."""

    def watch(attempt: WriteAttempt) -> None:
        attempt.watch(billed_kinds(), through=Span.of_period(last_period).last_day)
        attempt.watch([Participant, Resource, DirectMemberChange, Parameter, BillingPeriod, Holiday])

    return read_consistently(read, watch)


def _draft_next_issue(period: str, stage: str, who: str, when: datetime, terms: IssueTerms) -> StatementSet:
    why, unowned_reason = clean_reason(terms.why), clean_reason(terms.unowned_reason)
    apply_direct_member_changes(local_day(when))
    basis, last = latest_basis(period), latest_issue(period)
    _check_stage(basis, stage, last)
    if cause := out_of_date(basis.run, basis.span, every_day=True):  # a bill does not rest on the log alone
        raise WesmError(f"{cause} Settle again first, and then issue.")
    basis = replace(basis, period=BillingPeriod.objects.get_or_create(name=period)[0])
    draft = draft_issue(basis, stage, who=who, when=when, terms=terms)
    if stage == Stage.ADJUSTMENT and not any(item.amount for _, items in draft.statements for item in items):
        raise NothingToAdjust(f"There is nothing to adjust: {basis.run} comes to what was billed for {period} already.")
    draft.issue.sequence = last.sequence + 1 if last else 1
    draft.issue.why = why
    if basis.unowned_energy_warnings():
        draft.issue.unowned_reason = unowned_reason
        reason = f" The reason given: {unowned_reason}" if unowned_reason else ""
        draft.issue.cautions.append(f"Metered energy that has no registered owner was left out.{reason}")
    return draft


def latest_issue(period: str) -> Issue | None:
    Span.of_period(period)  # raises if it is no period's name
    return Issue.objects.filter(period__name=period).order_by("sequence").last()


def _check_stage(basis: Basis, stage: str, last: Issue | None) -> None:
    has_final = last is not None and last.stage != Stage.PRELIMINARY
    if stage == Stage.ADJUSTMENT and not has_final:
        raise WesmError(f"An adjustment needs a final statement, and {basis.period} has none yet.")
    if stage != Stage.ADJUSTMENT and has_final:
        raise WesmError(f"{basis.period} has its final statement already. Bill any change as an adjustment.")
    if stage != Stage.PRELIMINARY and (faults := basis.final_statement_faults()):
        raise WesmError(list_message(f"{basis.run} cannot be issued as final, or as an adjustment:", texts_of(faults)))


def save_statements(draft: StatementSet) -> None:
    """Store the issue and its statements, under the next numbers. Nothing can be added to it afterwards."""
    issue = draft.issue
    issue.save()
    first = (Statement.objects.aggregate(last=Max("number"))["last"] or 0) + 1
    for number, (statement, items) in enumerate(draft.statements, first):
        statement.issue, statement.number = issue, number
        for item in items:
            item.statement = statement
    Statement.objects.bulk_create(statement for statement, _ in draft.statements)
    StatementItem.objects.bulk_create(item for _, items in draft.statements for item in items)
    issue.sealed = True
    issue.save(update_fields=["sealed"])
    reach = Days.of(issue.period.span) if draft.is_final else None  # preliminary statements are in no report
    log_changes(Issue, "issued", [(issue.pk, reach)], Author(issue.issued_by, issue.why))
    number_changes()
