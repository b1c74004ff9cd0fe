"""The task that follows any change to what members owe, and each new day: margin calls, and reminders."""

from datetime import date

from django.contrib.auth.models import User
from django.db.models import Count, Max
from django.utils import timezone

from office.mail.reminders import remind
from office.models import Membership
from settlement.accounts.margin_calls import keeps_cover, review_margin_calls
from settlement.accounts.models import Entry, Security
from settlement.claims.models import Claim
from settlement.runs.models import Run
from wesm.database.audit_trail import events_of
from wesm.jobs.runs import Status
from wesm.registry.models import Parameter, Participant, VatStatus


def review() -> None:
    today = timezone.localdate()
    review_margin_calls(today)
    remind(today)


def version_to_review(today: date) -> list[object]:
    """Return a mark that changes whenever a review could find something new. It is empty while none could."""
    if not (Entry.objects.exists() or keeps_cover() or Claim.objects.exists()):
        return []
    trails = (events_of(model) for model in (Security, Parameter, Participant, VatStatus, Claim, Membership))
    rows = (
        Entry.objects.all(),
        Run.objects.real().filter(status=Status.FINISHED),
        User.objects.exclude(email=""),
        *trails,
    )
    return [today, *(each.aggregate(Count("pk"), Max("pk")) for each in rows)]
