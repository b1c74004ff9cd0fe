"""The model of a payment. The record can be edited, but the money moves by entries, which are only ever reversed."""

from datetime import date
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, transaction

from settlement.accounts import ledger, payment_checks
from settlement.accounts.models.securities import Security
from settlement.billing.models import Statement
from wesm.core.errors import WesmError
from wesm.database.audit_trail import tracked


@tracked
class Payment(models.Model):
    statement = models.ForeignKey(Statement, models.PROTECT, related_name="payments")
    paid_on = models.DateField()
    amount = models.DecimalField("amount (₱)", max_digits=16, decimal_places=2, help_text="Signed as on the statement.")
    reference = models.CharField(max_length=100, blank=True)
    security = models.ForeignKey(
        Security, models.PROTECT, null=True, blank=True, related_name="draws", help_text="If it was drawn from one."
    )

    sent_again = False

    class Meta:
        app_label = "billing"  # as its table, its history and its permissions are named

    def __str__(self) -> str:
        return f"{self.statement}, paid on {self.paid_on}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        with transaction.atomic():
            super().save(*args, **kwargs)
            ledger.enter_payments([self])

    def delete(self, *args: Any, **kwargs: Any) -> Any:
        with transaction.atomic():
            if cause := payment_checks.why_not_reversed(self):
                raise WesmError(cause)
            ledger.reverse_payment(self.pk)
            return super().delete(*args, **kwargs)

    def clean(self) -> None:
        if self.statement_id and isinstance(self.paid_on, date) and isinstance(self.amount, Decimal):
            for _, field, cause in payment_checks.faults_of([self]):
                raise ValidationError({field: cause})

    def warnings(self) -> list[str]:
        """Return what whoever has just saved it should know."""
        from settlement.accounts.payment_warnings import warnings_of  # here, so that starting up need not import Polars

        if self.sent_again:
            return ["It was recorded already, and counts once."]
        return [warning for _, warning in warnings_of([self])]
