"""The queued function that reviews margin calls and posts reminders."""

from django.utils import timezone

from office.workflows.credit import review_accounts


def review(_run: int = 0, _unit: int = 0) -> None:
    review_accounts(timezone.localdate())
