"""Which statement billed an upheld query's remedy, and which queries still lack one."""

from dataclasses import dataclass
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q

from settlement.billing.models import ManualAdjustment, Stage, Statement
from settlement.queries.models import UPHELD_STATUSES, Mend, Query, QueryQuerySet
from settlement.queries.subjects import statements_including
from settlement.runs.results import submissions_used
from wesm.marketdata.models import Submission


@dataclass(frozen=True)
class RemedyStatus:
    """Whether a remedy has been billed, or undone."""

    mend: Mend
    billed_by: Statement | None
    undone: bool  # its submission has been withdrawn, or its adjustment deleted


def remedy_statuses(query: Query) -> list[RemedyStatus]:
    """Return each of the query's links, with the first final statement or adjustment since that has it."""
    later = statements_including(query.about or query.participant).filter(number__gt=query.statement.number)
    later, statuses = later.exclude(issue__stage=Stage.PRELIMINARY), []
    for mend in query.mends.filter(unlinked_at=None).select_related("submission"):
        if mend.submission:
            same_period = later.filter(issue__period=query.statement.issue.period_id)
            billed_by = next((each for each in same_period if uses_submission(each, mend.submission)), None)
            statuses.append(RemedyStatus(mend, billed_by, mend.submission.withdrawn))
        elif mend.adjustment:
            record = ManualAdjustment.objects.filter(code=mend.adjustment).first()
            billed_by = next((each for each in later if lists_adjustment(each, mend.adjustment, record)), None)
            statuses.append(RemedyStatus(mend, billed_by, record is None))
        else:
            statuses.append(RemedyStatus(mend, None, False))
    return statuses


def uses_submission(statement: Statement, submission: Submission) -> bool:
    issue = statement.issue
    if submission.seals.exists():
        return submission.pk in submissions_used(issue.run, issue.period.span)
    # A pin does not name a file of records. But a run that is out of date is not issued, so the time tells.
    was_withdrawn = submission.withdrawn and submission.withdrawal.withdrawn_at < issue.issued_at
    return submission.submitted_at < issue.issued_at and not was_withdrawn


def lists_adjustment(statement: Statement, code: str, record: ManualAdjustment | None) -> bool:
    """Return whether the statement has the adjustment as it is now or, if it was deleted, at all."""
    with_code = (each for each in statement.manual_adjustments if each["code"] == code)
    listed = {(each["member"], Decimal(each["amount"])) for each in with_code}
    if record is None:
        return bool(listed)
    sides = ((record.participant, record.amount), (record.counterparty, -record.amount))
    return any((party.code, amount) in listed for party, amount in sides if party)


def upheld_without_remedy(queries: QueryQuerySet) -> QueryQuerySet:
    """Return those that are upheld and have no link, or only links to what has since been undone."""
    valid_remedies = Mend.objects.filter(
        Q(submission__isnull=False, submission__withdrawal=None)
        | Q(adjustment__in=ManualAdjustment.objects.values("code"))
        | ~Q(otherwise=""),
        query=OuterRef("pk"),
        unlinked_at=None,
    )
    return queries.filter(~Exists(valid_remedies), status__in=UPHELD_STATUSES)


def outstanding_queries(*periods: str) -> list[Query]:
    """Return the periods' queries that staff still have to decide or to remedy, oldest due first."""
    queries = Query.objects.of_period(*periods).with_related()
    return list(queries.open() | upheld_without_remedy(queries))
