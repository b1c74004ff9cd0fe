"""Models of the lines of a bank's statement, and of the payments that they are matched to."""

from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Case, F, OuterRef, Subquery, Sum, Value, When
from django.db.models.functions import Coalesce

from settlement.accounts.models.ledger import SET_ASIDE_ACCOUNTS
from settlement.accounts.models.payments import Payment
from wesm.core.units import pesos
from wesm.database.audit_trail import tracked
from wesm.marketdata.models import Submission


class LineStatus(models.TextChoices):
    UNMATCHED = "unmatched"
    MATCHED = "matched"
    SET_ASIDE = "set-aside", "Set aside"


class BankLineQuerySet(models.QuerySet["BankLine"]):
    def with_status(self) -> Self:
        """Add `unmatched` and `status`. They follow from the payments, so they hold however one is changed."""
        own = BankMatch.objects.filter(line=OuterRef("pk")).order_by().values("line")
        paid = Subquery(own.annotate(paid=Sum("payment__amount")).values("paid"))
        return self.annotate(unmatched=F("amount") + Coalesce(paid, Decimal(0))).annotate(
            status=Case(
                When(unmatched=0, then=Value(LineStatus.MATCHED.value)),
                When(set_aside="", then=Value(LineStatus.UNMATCHED.value)),
                default=Value(LineStatus.SET_ASIDE.value),
            )
        )

    def waiting(self) -> Self:
        """Return the lines that are left for a person."""
        return self.with_status().filter(status=LineStatus.UNMATCHED)


@tracked
class BankLine(models.Model):
    """Money that came into the operator's bank account, or left it. Its payments have the opposite sign."""

    id = models.BigAutoField("number", primary_key=True)
    account = models.TextField(
        "bank account", blank=True, default="", db_default="", help_text="Empty: its file named none."
    )
    day = models.DateField(db_index=True)
    time = models.TimeField(null=True, blank=True)
    transaction_number = models.TextField(
        blank=True, default="", db_default="", help_text="The bank's own, if its file has one."
    )
    amount = models.DecimalField("amount (₱)", max_digits=16, decimal_places=2, help_text="A credit is positive.")
    description = models.TextField(blank=True)
    reference = models.TextField(blank=True)
    balance = models.DecimalField("balance (₱)", max_digits=16, decimal_places=2, null=True)
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", help_text="The first that gave it.")
    file_line = models.PositiveIntegerField()
    cause = models.TextField(blank=True, help_text="Why it was not matched when it was loaded.")
    set_aside = models.TextField("why it is set aside", blank=True)
    posted_to = models.CharField(
        max_length=12, choices=SET_ASIDE_ACCOUNTS, blank=True, default="", db_default="", help_text="What is set aside."
    )

    objects = BankLineQuerySet.as_manager()

    unmatched: Decimal  # these two come from `with_status`
    status: str

    class Meta:
        ordering = ["-day", "-pk"]

    def __str__(self) -> str:
        return f"{pesos(abs(self.amount))} {'in' if self.amount > 0 else 'out'} on {self.day}"

    @property
    def text(self) -> str:
        return f"{self.description} {self.reference}".strip()


@tracked
class BankMatch(models.Model):
    """A payment that accounts for a bank line, or for part of one."""

    line = models.ForeignKey(BankLine, models.PROTECT, related_name="matches")
    payment = models.OneToOneField(Payment, models.CASCADE, related_name="bank_match")
    recorded = models.BooleanField(help_text="Whether the payment was recorded from the line, and not before it.")

    class Meta:
        verbose_name_plural = "bank matches"
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"of {self.line} to {self.payment.statement}"


@tracked
class BankOverlap(models.Model):
    """A later file that gave a line again. It keeps the line from being withdrawn with the first."""

    line = models.ForeignKey(BankLine, models.PROTECT, related_name="+")
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+")

    class Meta:
        verbose_name = "overlap"

    def __str__(self) -> str:
        return f"with {self.submission}"
