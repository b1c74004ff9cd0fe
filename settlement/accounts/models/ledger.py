"""The ledger: entries that never change, and whose balance PostgreSQL checks at commit."""

from typing import Self

import pgtrigger
from django.db import models
from django.db.models.functions import Now

from settlement.billing.models.statements import Issue, Statement, peso_field
from wesm.database.append_only import append_only
from wesm.registry.models import Participant


class Account(models.TextChoices):
    """A posting may also name any of `OPERATOR_ACCOUNTS`. Listing a new one here would take a migration."""

    MEMBERS = "members"
    BANK = "bank"
    SECURITIES = "securities", "Drawn from securities"
    FEE = "fee"
    UNALLOCATED = "unallocated"
    ROUNDING = "rounding"
    INTEREST = "interest", "Default interest that is owed to no member"
    BANK_CHARGES = "bank_charges"
    BANK_INCOME = "bank_income", "Interest from the bank"
    SUSPENSE = "suspense"


# Those to which a bank line that is set aside can be posted.
SET_ASIDE_ACCOUNTS = [
    (each.value, each.label) for each in (Account.BANK_CHARGES, Account.BANK_INCOME, Account.FEE, Account.SUSPENSE)
]


def _balance_trigger(entry: str) -> pgtrigger.Trigger:
    """Return a trigger that checks, at commit, the entry whose number is in this column of a new row."""
    return pgtrigger.Trigger(
        name="balanced",
        when=pgtrigger.After,
        operation=pgtrigger.Insert,
        timing=pgtrigger.Deferred,
        func=f"""
            IF (SELECT (count(*), coalesce(sum(debit), 0)) FROM accounts_posting WHERE entry_id = NEW.{entry})
                <> (SELECT (size::bigint, 0::numeric) FROM accounts_entry WHERE id = NEW.{entry})
            THEN RAISE EXCEPTION 'entry % does not balance, or was added to', NEW.{entry}; END IF;
            RETURN NULL;""",
    )


class Entry(models.Model):
    class Kind(models.TextChoices):
        ISSUE = "issue"
        PAYMENT = "payment"
        DRAW = "draw", "Draw on a security"
        REVERSAL = "reversal"
        INTEREST = "interest"
        BANK_LINE = "bank-line", "Bank line"

    id = models.BigAutoField("number", primary_key=True)
    day = models.DateField(db_index=True, help_text="From when it counts. A reversal has the day of what it reverses.")
    kind = models.CharField(max_length=10, choices=Kind)
    reference = models.TextField(blank=True)
    issue = models.OneToOneField(Issue, models.PROTECT, null=True, related_name="+")
    payment_number = models.BigIntegerField(null=True, db_index=True)  # no key, since an entry outlives its payment
    bank_line_number = models.BigIntegerField(null=True, db_index=True)  # nor here, for the same reason
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    size = models.PositiveIntegerField(help_text="How many postings it has.")
    recorded_by = models.TextField(blank=True)
    recorded_at = models.DateTimeField(db_default=Now())
    why = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "entries"
        ordering = ["pk"]
        triggers = [*append_only(), _balance_trigger("id")]

    def __str__(self) -> str:
        return f"Entry {self.pk}"


class PostingQuerySet(models.QuerySet["Posting"]):
    def billed_and_paid(self) -> Self:
        """Return those of members' statements and payments. Interest is worked out from these, posted or not."""
        return self.filter(account=Account.MEMBERS).exclude(entry__kind=Entry.Kind.INTEREST)


class Posting(models.Model):
    """One side of an entry, in the operator's books: a member who owes is debited."""

    entry = models.ForeignKey(Entry, models.PROTECT, related_name="postings")
    account = models.CharField(max_length=12, choices=Account)
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    statement = models.ForeignKey(Statement, models.PROTECT, null=True, related_name="+")
    security_number = models.BigIntegerField(null=True)  # no key, so that a mistaken security can go once undrawn
    debit = peso_field("debit, or a negative credit (₱)")

    objects = PostingQuerySet.as_manager()

    class Meta:
        ordering = ["pk"]
        triggers = [*append_only(), _balance_trigger("entry_id")]
