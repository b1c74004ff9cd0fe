"""Models of payouts, margin calls and notices of default."""

import pgtrigger
from django.db import models

from settlement.billing.models.statements import Issue, Statement, peso_field
from wesm.changes.models import Approval
from wesm.database.append_only import append_only
from wesm.registry.models import Participant


class Payout(Approval):
    """A request to pay members what may be paid to them. A second person's approval records the payments."""

    REFERENCE_PREFIX = "PAYOUT-"

    id = models.BigAutoField("number", primary_key=True)
    issue = models.ForeignKey(Issue, models.PROTECT, null=True, related_name="+", help_text="Empty: of all issues.")

    class Meta:
        ordering = ["-pk"]
        triggers = append_only(~pgtrigger.Q(old__status="waiting"))
        permissions = [("approve_payout", "Can approve payouts")]

    def __str__(self) -> str:
        return f"Payout {self.pk}"

    @property
    def reference(self) -> str:
        """That of its payments."""
        return f"{self.REFERENCE_PREFIX}{self.pk}"


class PayoutLine(models.Model):
    payout = models.ForeignKey(Payout, models.PROTECT, related_name="lines")
    statement = models.ForeignKey(Statement, models.PROTECT, related_name="+")
    amount = peso_field("amount (₱)")
    payee = models.JSONField(default=dict, db_default={}, help_text="The member's name and bank account, as they were.")

    class Meta:
        ordering = ["statement_id"]
        triggers = append_only()


class MarginCall(models.Model):
    """A demand for more security, raised when a member's headroom turns negative and closed when it is covered."""

    id = models.BigAutoField("number", primary_key=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    raised_on = models.DateField()
    shortfall = peso_field("shortfall when raised (₱)")
    due_on = models.DateField()
    closed_on = models.DateField(null=True)

    class Meta:
        ordering = ["-pk"]
        triggers = append_only(pgtrigger.Q(old__closed_on__isnull=False))
        constraints = [
            models.UniqueConstraint(fields=["participant"], condition=models.Q(closed_on=None), name="one_open_call")
        ]

    def __str__(self) -> str:
        return f"Margin call {self.pk}"


class DefaultNotice(models.Model):
    """A notice of default, as it was sent."""

    id = models.BigAutoField("number", primary_key=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    day = models.DateField(help_text="As at its end.")
    amount = peso_field("demanded (₱)")
    pdf = models.BinaryField()
    sent_to = models.TextField()
    sent_by = models.TextField()
    sent_at = models.DateTimeField()

    class Meta:
        verbose_name, verbose_name_plural = "notice of default", "notices of default"
        ordering = ["-pk"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"Notice of default {self.pk}"

    @property
    def file_name(self) -> str:
        return f"notice-of-default-{self.pk}.pdf"
