"""Linking an upheld query to its remedy: a submission, a manual adjustment, or something else, told in words."""

from datetime import datetime

from django.db import transaction

from settlement.billing.models import ManualAdjustment, Statement
from settlement.queries.mending import lists_adjustment, rests_on_submission
from settlement.queries.models import TO_MEND, Query
from settlement.queries.threads import lock
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata.models import Submission

LONGEST_NOTE = 300


@transaction.atomic
def link_remedy(
    query: Query, who: str, when: datetime, submission: int | None = None, adjustment: str = "", otherwise: str = ""
) -> None:
    """Record what mends the query. Linking the same thing again adds nothing."""
    if sum(map(bool, (submission, adjustment, otherwise))) != 1:
        raise WesmError("Give one of the three: a submission, a manual adjustment, or how else it was mended.")
    lock(query)
    if query.status not in TO_MEND:
        raise WesmError(f"{query} is {query.get_status_display().lower()}. Only what is upheld needs mending.")
    query.mends.get_or_create(
        submission=_checked_submission(query, submission) if submission else None,
        adjustment=_checked_adjustment(query, adjustment).code if adjustment else "",
        otherwise=otherwise,
        unlinked_at=None,
        defaults={"linked_by": who, "linked_at": when},
    )


def unlink_remedy(query: Query, mend: int, who: str, when: datetime) -> None:
    if not query.mends.filter(pk=mend).exists():
        raise WesmError(f"{query} has no such link.")
    query.mends.filter(pk=mend, unlinked_at=None).update(unlinked_by=who, unlinked_at=when)


def _checked_submission(query: Query, number: int) -> Submission:
    found, span = Submission.objects.filter(pk=number).first(), Span.of_period(query.period)
    if found is None:
        raise WesmError(f"There is no submission {number}.")
    if found.withdrawn:
        raise WesmError(f"{found} has been withdrawn, so it mends nothing.")
    if found.seals.exists() and not found.seals.filter(first_interval__range=(span.first, span.last)).exists():
        raise WesmError(f"{found} holds nothing for {query.period}.")
    if rests_on_submission(query.statement, found):
        raise WesmError(f"{query.statement} already rests on {found}, so that cannot be what mends it.")
    return found


def _checked_adjustment(query: Query, code: str) -> ManualAdjustment:
    found = ManualAdjustment.objects.filter(code__iexact=code).first()
    if found is None:
        raise WesmError(f'There is no manual adjustment "{code}".')
    statement = Statement.objects.get(pk=query.statement_id)  # read on its own, it has the present codes
    if not {party.code for party in (found.participant, found.counterparty) if party} & set(statement.members):
        raise WesmError(f"Manual adjustment {found.code} is for nobody on {query.statement}.")
    if lists_adjustment(statement, found.code, found):
        raise WesmError(f"{query.statement} already has {found.code} at that amount, so that cannot be what mends it.")
    return found
