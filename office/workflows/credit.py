"""What follows any change to what members owe, and each new day: margin calls, and reminders."""

from datetime import date

from django.contrib.auth.models import User
from django.db import transaction

from office.mail.reminders import queue_reminders
from office.models import AccountsReview, Membership
from office.workflows.declarations.outcomes import review_declarations_of_earlier_releases, unreviewed_declarations
from settlement.accounts.credit import CreditCover
from settlement.accounts.models import MarginCall, Payment, Security
from settlement.billing.business_days import deadline
from settlement.billing.charge_terms import status_models
from settlement.billing.models import Issue
from settlement.claims.models import Claim
from settlement.runs.models import Run
from wesm.changes.log import latest_revision
from wesm.changes.models import Change
from wesm.core.units import TOTAL
from wesm.database.audit_trail import events_of
from wesm.database.locks import Lock, session_lock, take_lock
from wesm.jobs.queue import Job
from wesm.jobs.runs import Status
from wesm.registry.models import Parameter, Participant
from wesm.registry.models.pinned_copies import digest_of


def review_job(today: date) -> Job:
    def pending() -> list[int]:
        inputs = review_inputs(today)
        return [0] if inputs and not AccountsReview.objects.filter(inputs=inputs).exists() else []

    return Job("review", "office.tasks.review.review", 0, pending, Lock.REVIEWING_ACCOUNTS)


def review_accounts(today: date) -> None:
    """It counts as done only once all of it is, and each step can be repeated."""
    with session_lock(Lock.REVIEWING_ACCOUNTS):
        if review_job(today).pending():
            inputs = review_inputs(today)  # before the work, so that a change meanwhile asks for another
            review_margin_calls(today)
            queue_reminders(today)
            review_declarations_of_earlier_releases()
            AccountsReview.objects.update_or_create(pk=1, defaults={"inputs": inputs})


@transaction.atomic
def review_margin_calls(today: date) -> list[MarginCall]:
    """Close the calls that are covered, raise one for each member newly short of cover, and return the new ones.

    A home that has never recorded a security keeps no credit cover, and raises none.
    """
    if not events_of(Security).exists():
        return []
    take_lock(Lock.CALLING_MARGIN)
    covers = CreditCover(today).covers()
    shortfalls = {member: -cover.headroom for member, cover in covers.items() if cover.headroom < 0}
    open_calls = MarginCall.objects.filter(closed_on=None)
    open_calls.exclude(participant__in=shortfalls).update(closed_on=today)
    already_called = set(open_calls.values_list("participant", flat=True))
    due_on = deadline(today, "margin_call_business_days")
    return MarginCall.objects.bulk_create(
        MarginCall(participant_id=member, raised_on=today, shortfall=TOTAL.decimal(shortfall), due_on=due_on)
        for member, shortfall in shortfalls.items()
        if member not in already_called
    )


def review_inputs(today: date) -> str:
    """Return a digest that changes whenever a review could find something new. It is empty while none could."""
    if not (Change.objects.of([Issue, Security, Claim]).exists() or unreviewed_declarations().exists()):
        return ""
    kinds = (
        Issue,
        Payment,
        Security,
        Parameter,
        Participant,
        *status_models(),
        Claim,
        Run,  # one that is pruned, which could hide a new one from the count
        Membership,
        User,
        User.groups.through,
    )
    runs = Run.objects.real().filter(status=Status.FINISHED).count()
    return digest_of([today, latest_revision(Change.objects.of(kinds)), runs])
