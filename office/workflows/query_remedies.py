"""Linking an upheld query to its remedy: a submission, a manual adjustment, or something else, described in words."""

from datetime import datetime

from django.db import transaction

from settlement.billing.models import ManualAdjustment, Statement
from settlement.queries.models import UPHELD_STATUSES, Query
from settlement.queries.remedy_status import lists_adjustment, uses_submission
from settlement.queries.threads import lock_query
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.models import Submission

MAX_NOTE_LENGTH = 300


@transaction.atomic
def link_remedy(
    query: Query, who: str, when: datetime, submission: int | None = None, adjustment: str = "", otherwise: str = ""
) -> None:
    """Record the query's remedy. Linking the same thing again adds nothing."""
    if sum(map(bool, (submission, adjustment, otherwise))) != 1:
        raise WesmError("Give one of the three: a submission, a manual adjustment, or another remedy.")
    lock_query(query)
    if query.status not in UPHELD_STATUSES:
        raise WesmError(f"{query} is {query.get_status_display().lower()}. Only what is upheld needs a remedy.")
    query.mends.get_or_create(
        submission=_checked_submission(query, submission) if submission else None,
        adjustment=_checked_adjustment(query, adjustment).code if adjustment else "",
        otherwise=otherwise,
        unlinked_at=None,
        defaults={"linked_by": who, "linked_at": when},
    )


def unlink_remedy(query: Query, remedy_id: int, who: str, when: datetime) -> None:
    if not query.mends.filter(pk=remedy_id).exists():
        raise WesmError(f"{query} has no such link.")
    query.mends.filter(pk=remedy_id, unlinked_at=None).update(unlinked_by=who, unlinked_at=when)


def _checked_submission(query: Query, number: int) -> Submission:
    submission, span = Submission.objects.filter(pk=number).first(), Span.of_period(query.period)
    if submission is None:
        raise WesmError(f"There is no submission {number}.")
    if submission.withdrawn:
        raise WesmError(f"{submission} has been withdrawn, so it is no remedy.")
    days = submission.seals  # it has a checksum for each day of interval data
    if days.exists() and not days.filter(first_interval__range=(span.first, span.last)).exists():
        raise WesmError(f"{submission} holds nothing for {query.period}.")
    if uses_submission(query.statement, submission):
        raise WesmError(f"{query.statement} already rests on {submission}, so that cannot be its remedy.")
    return submission


def _checked_adjustment(query: Query, code: str) -> ManualAdjustment:
    adjustment = ManualAdjustment.objects.filter(code__iexact=code).first()
    if adjustment is None:
        raise WesmError(f'There is no manual adjustment "{code}".')
    statement = Statement.objects.get(pk=query.statement_id)  # read on its own, it has the present codes
    parties = filter(None, (adjustment.participant, adjustment.counterparty))
    if not any(party.code in statement.members for party in parties):
        raise WesmError(f"Manual adjustment {adjustment.code} is for nobody on {query.statement}.")
    if lists_adjustment(statement, adjustment.code, adjustment):
        raise WesmError(f"{statement} already has {adjustment.code} at that amount, so that cannot be its remedy.")
    return adjustment
