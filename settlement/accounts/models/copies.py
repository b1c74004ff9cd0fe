"""Models of figures that are worked out once and kept."""

from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models

from settlement.billing.models.statements import Statement, peso_field
from settlement.runs.models import SettledDay
from wesm.database.append_only import append_only


class BroughtForward(models.Model):
    """A member's account as it was when a statement was issued, before that statement. It is printed on it."""

    statement = models.OneToOneField(Statement, models.PROTECT, primary_key=True, related_name="brought_forward")
    billed = peso_field()
    interest = peso_field()
    paid = peso_field()

    previous = models.ForeignKey(Statement, models.PROTECT, null=True, related_name="+")
    previous_balance = peso_field()  # with the previous statement's own amount
    interest_since = peso_field()
    paid_since = peso_field()

    class Meta:
        triggers = append_only()

    @property
    def balance(self) -> Decimal:
        return self.billed + self.interest - self.paid

    @property
    def billed_since(self) -> Decimal:
        """By statements that were issued since the previous one, but dated before it."""
        return self.balance - (self.previous_balance + self.interest_since - self.paid_since)


class DayNets(models.Model):
    """Each participant's charges of a settled day, netted. Credit cover reads half a year of them at once."""

    day = models.OneToOneField(SettledDay, models.PROTECT, primary_key=True, related_name="+")
    participants = ArrayField(models.BigIntegerField())
    amounts = ArrayField(models.BigIntegerField(), help_text="In millionths of a peso.")
