"""Models for payments, flow-backs of the surplus, and T-bill rates."""

from django.core.validators import MinValueValidator
from django.db import models

from settlement.billing.models.statements import Statement
from wesm.database.audit_trail import tracked
from wesm.registry.base import check_period_name


@tracked
class Payment(models.Model):
    statement = models.ForeignKey(Statement, models.PROTECT, related_name="payments")
    paid_on = models.DateField()
    amount = models.DecimalField("amount (₱)", max_digits=16, decimal_places=2, help_text="Signed as on the statement.")
    reference = models.CharField(max_length=100, blank=True)

    def __str__(self) -> str:
        return f"{self.statement}, paid on {self.paid_on}"


@tracked
class FlowBack(models.Model):
    """A record of when a period's surplus, or a part of it, was paid back to the members (§9.7.1)."""

    period = models.CharField(max_length=7, validators=[check_period_name], help_text="As in 2026-06.")
    flowed_back_on = models.DateField()
    amount = models.DecimalField(
        "amount (₱)",
        max_digits=16,
        decimal_places=2,
        null=True,
        blank=True,
        validators=[MinValueValidator(0)],
        help_text="Empty: all that the period's other flow-backs leave.",
    )
    due_on = models.DateField(null=True, blank=True, help_text="Empty: when the final statement is to be paid.")

    class Meta:
        verbose_name = "flow-back"
        ordering = ["period", "flowed_back_on"]
        constraints = [models.UniqueConstraint(fields=["period", "flowed_back_on"], name="one_flow_back_a_day")]

    def __str__(self) -> str:
        return f"{self.period}, flowed back on {self.flowed_back_on}"


@tracked
class TreasuryRate(models.Model):
    """The 91-day Treasury bill rate, from a day until the next one."""

    day = models.DateField(unique=True)
    percent = models.DecimalField(max_digits=7, decimal_places=4)

    class Meta:
        verbose_name = "T-bill rate"
        ordering = ["-day"]

    def __str__(self) -> str:
        return f"{self.percent}% from {self.day}"
