"""The model of the bank account into which a member is paid."""

from django.core.validators import RegexValidator
from django.db import models

from wesm.changes.second_person import Decision
from wesm.database.audit_trail import tracked
from wesm.registry.models import Participant


@tracked
class BankAccount(models.Model):
    """Where a member's payouts go. It counts only while a second person's approval stands."""

    participant = models.OneToOneField(Participant, models.PROTECT, related_name="bank_account")
    bank = models.CharField(max_length=100)
    holder = models.CharField("account name", max_length=200)
    number = models.CharField(
        "account number",
        max_length=50,
        # A spreadsheet turns a long number into 1.23E+11.
        validators=[RegexValidator(r"^[0-9A-Za-z][0-9A-Za-z -]*\Z", "Use only digits, letters, spaces and hyphens.")],
    )
    status = models.CharField(max_length=10, choices=Decision, default=Decision.FILED)
    decision = models.TextField(blank=True, max_length=1000, help_text="How it was checked, or why it was rejected.")

    class Meta:
        ordering = ["participant__code"]

    def __str__(self) -> str:
        return f"{self.participant} at {self.bank}"
