"""Models for billing periods, holidays and manual adjustments."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from wesm.core.calendar import Span
from wesm.database.audit_trail import tracked
from wesm.registry.base import Coded, check_period_name
from wesm.registry.models import Participant


def check_day_after(field: str, day: date | None, name: str, span: Span) -> None:
    """Raise unless the day lies between the end of the span, which `name` names, and today."""
    if day and day > timezone.localdate():
        raise ValidationError({field: f"{day} is in the future. Record it once it has happened."})
    if day and day <= span.last_day:
        raise ValidationError({field: f"{name} ran until {span.last_day}, so give a day after that."})


@tracked
class BillingPeriod(models.Model):
    """A billing month, from the 26th to the 25th. Its first issue, or request for one, creates it."""

    name = models.CharField(
        max_length=7, unique=True, validators=[check_period_name], help_text="The month it ends in, as in 2026-06."
    )
    notice = models.TextField(blank=True, max_length=1000, help_text="Printed on the period's statements.")

    class Meta:
        ordering = ["-name"]

    def __str__(self) -> str:
        return self.name

    @property
    def span(self) -> Span:
        return Span.of_period(self.name)


@tracked
class Holiday(models.Model):
    """A proclaimed holiday, or a built-in one that is struck out."""

    day = models.DateField(unique=True)
    name = models.CharField(max_length=200)
    observed = models.BooleanField(
        default=True, db_default=True, help_text="Untick it to strike out a built-in holiday, national or estimated."
    )

    class Meta:
        ordering = ["-day"]

    def __str__(self) -> str:
        return f"{self.day} {self.name}"


@tracked
class ManualAdjustment(Coded):
    """An amount that the rules do not produce. A change after the final statement is billed by the next adjustment."""

    period = models.CharField(max_length=7, validators=[check_period_name], help_text="As in 2026-06.")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    amount = models.DecimalField(
        "amount (₱)", max_digits=16, decimal_places=2, help_text="Positive is paid to the participant."
    )
    counterparty = models.ForeignKey(
        Participant,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Who gets the counter-entry. Empty: the operator's unallocated account.",
    )
    reason = models.CharField(max_length=300)
    bears_vat = models.BooleanField(
        "bears VAT", default=True, help_text="Whether it counts in the net sale or purchase that VAT is worked out on."
    )

    def clean(self) -> None:
        if self.participant_id and self.participant_id == self.counterparty_id:
            raise ValidationError({"counterparty": "The counter-entry must go to someone else."})
