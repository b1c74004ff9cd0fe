"""Raising and closing margin calls."""

from datetime import date

from django.db import transaction

from settlement.accounts.credit import Credit
from settlement.accounts.models import MarginCall, Security
from settlement.billing.business_days import deadline
from wesm.core.units import TOTAL
from wesm.database.audit_trail import events_of
from wesm.database.locks import Lock, hold


@transaction.atomic
def review_margin_calls(today: date) -> list[MarginCall]:
    """Close the calls that are covered, raise one for each member newly short of cover, and return the new ones.

    A home that has never recorded a security keeps no credit cover, and raises none.
    """
    if not keeps_cover():
        return []
    hold(Lock.CALLING_MARGIN)
    short = {member: -cover.headroom for member, cover in Credit(today).covers().items() if cover.headroom < 0}
    calls = MarginCall.objects.filter(closed_on=None)
    calls.exclude(participant__in=short).update(closed_on=today)
    called, due = set(calls.values_list("participant", flat=True)), deadline(today, "margin_call_business_days")
    return MarginCall.objects.bulk_create(
        MarginCall(participant_id=member, raised_on=today, shortfall=TOTAL.decimal(shortfall), due_on=due)
        for member, shortfall in short.items()
        if member not in called
    )


def keeps_cover() -> bool:
    return events_of(Security).exists()
