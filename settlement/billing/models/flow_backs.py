"""Models for flow-backs of the surplus, and T-bill rates."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models

from settlement.billing.billing_runs import is_settled, latest_billing_run, surplus_owed
from settlement.billing.models.periods import check_day_after
from settlement.billing.models.statements import Issue, Stage
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.database.audit_trail import tracked
from wesm.registry.base import check_period_name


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
        help_text="Empty: all that the period's other flow-backs leave. That amount is then kept.",
    )
    due_on = models.DateField(null=True, blank=True, help_text="Empty: when the final statement is to be paid.")

    class Meta:
        verbose_name = "flow-back"
        ordering = ["period", "flowed_back_on"]
        constraints = [models.UniqueConstraint(fields=["period", "flowed_back_on"], name="one_flow_back_a_day")]

    def __str__(self) -> str:
        return f"{self.period}, flowed back on {self.flowed_back_on}"

    def clean(self) -> None:
        try:
            span = Span.of_period(self.period or "")
        except WesmError:
            return  # the field says so itself
        if not is_settled(span):
            cause = f"{self.period} has not been settled, so it has no surplus. Check the period, or settle it first."
            raise ValidationError({"period": cause})
        check_day_after("flowed_back_on", self.flowed_back_on, self.period, span)
        if self.due is None:
            cause = f"{self.period} has no final statements to give the due date. Give it, or issue them first."
            raise ValidationError({"due_on": cause})
        if self.due_on and self.due_on <= span.last_day:
            raise ValidationError({"due_on": f"{self.period} ran until {span.last_day}, so give a day after that."})
        if self.amount is None and self.flowed_back_on:
            self.amount = self._default_amount()

    @property
    def due(self) -> date | None:
        """The day that it was due: its own, or else the day that the final statements pay out."""
        final = Issue.objects.filter(period__name=self.period, stage=Stage.FINAL)
        return self.due_on or final.values_list("pay_by", flat=True).first()

    def remaining_surplus(self) -> Decimal:
        """Return what was owed back on its day, less the period's other flow-backs.

        What was owed comes from the run billed by that day, or else the final or latest issue's, or the latest run.
        """
        others = list(FlowBack.objects.filter(period=self.period).exclude(pk=self.pk).values_list("amount", flat=True))
        if None in others:  # that one has taken the rest
            return Decimal(0)
        issues = Issue.objects.filter(period__name=self.period).order_by("sequence")
        billed = issues.exclude(stage=Stage.ADJUSTMENT, dated__gt=self.flowed_back_on).last()
        owed = surplus_owed(billed.run if billed else latest_billing_run(self.period), self.period)
        return max(owed - sum(filter(None, others)), Decimal(0))

    def _default_amount(self) -> Decimal:
        """Return the amount that it was recorded with or, if it has none yet, all that is left to flow back."""
        stored = FlowBack.objects.filter(pk=self.pk, period=self.period).values_list("amount", flat=True).first()
        if stored is not None:
            return stored
        if not (left := self.remaining_surplus()):
            raise ValidationError({"amount": f"Nothing of the surplus of {self.period} was left. Give the amount."})
        return left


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
