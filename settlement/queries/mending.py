"""Linking an upheld query to what mends it, and working out which statement billed that."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from settlement.billing.models import ManualAdjustment, Stage, Statement
from settlement.queries.models import TO_MEND, Mend, Query, QueryQuerySet
from settlement.queries.subjects import statements_carrying
from settlement.queries.threads import lock
from settlement.runs.results import submissions_used
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.models import Submission

LONGEST_NOTE = 300


@dataclass(frozen=True)
class Progress:
    """How far a mend has got."""

    mend: Mend
    billed_by: Statement | None
    undone: bool  # its submission has been withdrawn, or its adjustment deleted


@transaction.atomic
def link(
    query: Query, who: str, when: datetime, submission: int | None = None, adjustment: str = "", otherwise: str = ""
) -> None:
    """Record what mends the query. Linking the same thing again adds nothing."""
    if sum(map(bool, (submission, adjustment, otherwise))) != 1:
        raise WesmError("Give one of the three: a submission, a manual adjustment, or how else it was mended.")
    lock(query)
    if query.status not in TO_MEND:
        raise WesmError(f"{query} is {query.get_status_display().lower()}. Only what is upheld needs mending.")
    query.mends.get_or_create(
        submission=_submission(query, submission) if submission else None,
        adjustment=_adjustment(query, adjustment).code if adjustment else "",
        otherwise=otherwise,
        unlinked_at=None,
        defaults={"linked_by": who, "linked_at": when},
    )


def unlink(query: Query, mend: int, who: str, when: datetime) -> None:
    if not query.mends.filter(pk=mend).exists():
        raise WesmError(f"{query} has no such link.")
    query.mends.filter(pk=mend, unlinked_at=None).update(unlinked_by=who, unlinked_at=when)


def _submission(query: Query, number: int) -> Submission:
    found, span = Submission.objects.filter(pk=number).first(), Span.of_period(query.period)
    if found is None:
        raise WesmError(f"There is no submission {number}.")
    if found.withdrawn:
        raise WesmError(f"{found} has been withdrawn, so it mends nothing.")
    if found.seals.exists() and not found.seals.filter(first_interval__range=(span.first, span.last)).exists():
        raise WesmError(f"{found} holds nothing for {query.period}.")
    if _rests_on(query.statement, found):
        raise WesmError(f"{query.statement} already rests on {found}, so that cannot be what mends it.")
    return found


def _adjustment(query: Query, code: str) -> ManualAdjustment:
    found = ManualAdjustment.objects.filter(code__iexact=code).first()
    if found is None:
        raise WesmError(f'There is no manual adjustment "{code}".')
    statement = Statement.objects.get(pk=query.statement_id)  # read on its own, it has the present codes
    if not {party.code for party in (found.participant, found.counterparty) if party} & set(statement.members):
        raise WesmError(f"Manual adjustment {found.code} is for nobody on {query.statement}.")
    if _lists(statement, found.code, found):
        raise WesmError(f"{query.statement} already has {found.code} at that amount, so that cannot be what mends it.")
    return found


def progress_of(query: Query) -> list[Progress]:
    """Return each of the query's links, with the first final statement or adjustment since that has it."""
    later = statements_carrying(query.about or query.participant).filter(number__gt=query.statement.number)
    later, found = later.exclude(issue__stage=Stage.PRELIMINARY), []
    for mend in query.mends.filter(unlinked_at=None).select_related("submission"):
        if mend.submission:
            same_period = later.filter(issue__period=query.statement.issue.period_id)
            billed_by = next((each for each in same_period if _rests_on(each, mend.submission)), None)
            found.append(Progress(mend, billed_by, mend.submission.withdrawn))
        elif mend.adjustment:
            record = ManualAdjustment.objects.filter(code=mend.adjustment).first()
            billed_by = next((each for each in later if _lists(each, mend.adjustment, record)), None)
            found.append(Progress(mend, billed_by, record is None))
        else:
            found.append(Progress(mend, None, False))
    return found


def _rests_on(statement: Statement, submission: Submission) -> bool:
    issue = statement.issue
    if submission.seals.exists():
        return submission.pk in submissions_used(issue.run, issue.period.span)
    # A pin does not name a file of records. But a run that is out of date is not issued, so the time tells.
    gone = submission.withdrawn and submission.withdrawal.withdrawn_at < issue.issued_at
    return submission.submitted_at < issue.issued_at and not gone


def _lists(statement: Statement, code: str, record: ManualAdjustment | None) -> bool:
    """Return whether the statement has the adjustment as it now stands or, if it was deleted, at all."""
    listed = {
        (each["member"], Decimal(each["amount"])) for each in statement.manual_adjustments if each["code"] == code
    }
    if record is None:
        return bool(listed)
    sides = ((record.participant, record.amount), (record.counterparty, -record.amount))
    return any((party.code, amount) in listed for party, amount in sides if party)


def unmended(queries: QueryQuerySet) -> QueryQuerySet:
    """Return those that are upheld and have no link, or only links to what has since been undone."""
    holding = Mend.objects.filter(
        Q(submission__isnull=False, submission__withdrawal=None)
        | Q(adjustment__in=ManualAdjustment.objects.values("code"))
        | ~Q(otherwise=""),
        query=OuterRef("pk"),
        unlinked_at=None,
    )
    return queries.filter(~Exists(holding), status__in=TO_MEND)


def outstanding(period: str) -> list[Query]:
    """Return the period's queries that staff still have to decide or to mend, oldest due first."""
    queries = Query.objects.of_period(period).in_full()
    return list(queries.open() | unmended(queries))
