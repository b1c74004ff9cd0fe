"""Models of the interest that a held surplus earned, and of when a member passed its share on."""

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils import timezone

from settlement.billing.billing_runs import is_settled
from settlement.billing.models.periods import check_day_after
from settlement.billing.models.statements import Stage, Statement
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.database.audit_trail import tracked
from wesm.registry.base import check_period_name


@tracked
class EarnedInterest(models.Model):
    """Interest that the operator earned while it held a period's surplus (§9.6.1 a). It is reported, and not billed."""

    period = models.CharField(max_length=7, validators=[check_period_name], help_text="As in 2026-06.")
    credited_on = models.DateField()
    amount = models.DecimalField("amount (₱)", max_digits=16, decimal_places=2, validators=[MinValueValidator(0)])
    reference = models.CharField(max_length=100, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "interest earned"
        ordering = ["period", "credited_on"]
        constraints = [models.UniqueConstraint(fields=["period", "credited_on"], name="interest_earned_once_a_day")]

    def __str__(self) -> str:
        return f"{self.period}, credited on {self.credited_on}"

    def clean(self) -> None:
        try:
            span = Span.of_period(self.period or "")
        except WesmError:
            return  # the field says so itself
        if not is_settled(span):
            raise ValidationError({"period": f"{self.period} has not been settled, so it has no surplus."})
        check_day_after("credited_on", self.credited_on, self.period, span)


@tracked
class PassThrough(models.Model):
    """The day on which a member passed the surplus on a statement to its customers (§9.3.6, §9.3.8)."""

    statement = models.OneToOneField(Statement, models.PROTECT, related_name="pass_through")
    passed_on = models.DateField()

    class Meta:
        verbose_name = "pass-through"
        default_permissions = ("view",)
        permissions = [("record_passthrough", "Can record when the surplus on a statement was passed on")]

    def __str__(self) -> str:
        return f"{self.statement}, passed on {self.passed_on}"

    def clean(self) -> None:
        issue = self.statement.issue
        if issue.stage == Stage.PRELIMINARY:
            raise ValidationError(f"{self.statement} is preliminary, so it has nothing to pass on.")
        if not issue.dated <= self.passed_on <= timezone.localdate():
            raise ValidationError({"passed_on": f"Give a day from the statement's date, {issue.dated}, to today."})
