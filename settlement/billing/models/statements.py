"""Models for issued statements. Each row keeps its own copy of what it shows, and none can ever change."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models.functions import Cast, Concat, Greatest, Length, LPad
from django.db.models.query import ModelIterable

from settlement.billing.models.periods import BillingPeriod
from settlement.billing.models.resettlements import Resettlement
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS
from settlement.runs.models import Run
from wesm.core import units
from wesm.database.append_only import append_only, forbid_insert_when
from wesm.database.named_rows import NamedRowsField
from wesm.registry.models import Participant
from wesm.registry.recoding import Recoding

GROUPS = "vat_groups"  # in a statement's `party`, only where the rest of the statement does not imply them


class Stage(models.TextChoices):
    PRELIMINARY = "preliminary"
    FINAL = "final"
    ADJUSTMENT = "adjustment"


def peso_field(name: str | None = None) -> Any:
    return models.DecimalField(name, max_digits=20, decimal_places=2)


def statement_name(number: int) -> str:
    return f"S-{number:06}"


def statement_number(name: str) -> int | None:
    """Return the number in `S-000001` or `1`, or None if the text is neither."""
    digits = re.fullmatch(r"(?:S-)?(\d{1,9})", name, re.IGNORECASE | re.ASCII)
    return int(digits[1]) if digits else None


def statement_name_in_sql(number: str = "number") -> Concat:
    """Return an expression for the printed name of the statement whose number is in this field, to search by."""
    digits = Cast(number, models.CharField())
    return Concat(models.Value("S-"), LPad(digits, Greatest(Length(digits), 6), models.Value("0")))


class Issue(models.Model):
    """One round of statements for a period."""

    period = models.ForeignKey(BillingPeriod, models.PROTECT, related_name="issues")
    sequence = models.PositiveIntegerField(help_text="Its place among the period's issues.")
    stage = models.CharField(max_length=12, choices=Stage)
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    issued_by = models.TextField()
    issued_at = models.DateTimeField()
    dated = models.DateField(help_text="The statements' date: the day of issue, unless earlier bills were brought in.")
    approved_by = models.TextField(blank=True, help_text="Empty for a preliminary issue, and on the command line.")
    why = models.TextField(blank=True, default="", help_text="Printed on the statements.")
    unowned_reason = models.TextField(
        blank=True, default="", help_text="Why it was issued without the metered energy that has no owner."
    )
    resettlement = models.ForeignKey(
        Resettlement, models.PROTECT, null=True, related_name="issues", help_text="The one that it is a part of."
    )
    sealed = models.BooleanField(default=False, editable=False)  # set last, in the transaction that makes it

    operator = models.JSONField()
    notice = models.TextField(blank=True)
    cautions = models.JSONField()
    vat_rate = models.DecimalField("VAT rate", max_digits=5, decimal_places=4)
    query_by = models.DateField(null=True)
    collect_by = models.DateField(null=True)
    pay_by = models.DateField(null=True)
    due_days = ArrayField(models.DateField(), default=list, help_text="Of each instalment. The first is `collect_by`.")

    # Read these through `accounts`, which has any other declared account too.
    fee_account = peso_field()
    unallocated_account = peso_field()
    rounding_account = peso_field()

    class Meta:
        ordering = ["period", "sequence"]
        triggers = append_only(pgtrigger.Q(old__sealed=True))
        constraints = [
            models.UniqueConstraint(fields=["period", "sequence"], name="issues_in_sequence"),
            models.UniqueConstraint(fields=["period"], condition=models.Q(stage="final"), name="one_final_issue"),
        ]

    def __str__(self) -> str:
        return f"{self.period}, issue {self.sequence} ({self.stage})"

    @property
    def last_deadline(self) -> date:
        return max(filter(None, (self.query_by, self.pay_by, *self.due_days)))

    @property
    def accounts(self) -> dict[str, Decimal]:
        """The amount of each of the operator's accounts, by name. With the members' amounts, they add up to zero."""
        others = self.operator.get("accounts", {})
        return {each.name: Decimal(getattr(self, each.name, others.get(each.name, 0))) for each in OPERATOR_ACCOUNTS}

    @property
    def rates(self) -> dict[str, Decimal]:
        """The rates of the charges on statements that were in use, by parameter."""
        others = self.operator.get("rates", {})
        return {"vat_rate": self.vat_rate} | {name: Decimal(rate) for name, rate in others.items()}

    def set_accounts_and_rates(self, accounts: Mapping[str, Decimal], rates: Mapping[str, Decimal]) -> None:
        """Put each in the column of its name, or else in `operator`, so that a new one needs no migration.

        A zero is left out of `operator`, since that is part of an approval request's checksum.
        """
        for key, values in (("accounts", accounts), ("rates", rates)):
            for name, value in values.items():
                if hasattr(Issue, name):
                    setattr(self, name, value)
                elif value:
                    self.operator.setdefault(key, {})[name] = str(value)


class RecodedStatementIterable(ModelIterable):
    """Reads statements with any code that was corrected since translated. What is stored stays as it was issued."""

    def __iter__(self) -> Iterator[Any]:
        present = Recoding.to_present()
        for statement in super().__iter__():
            if present:
                _translate_codes(vars(statement), present)
            yield statement


def _translate_codes(fields: dict[str, Any], present: Recoding) -> None:
    if party := fields.get("party"):
        if (code := present.recode("participant", party["code"])) != party["code"]:
            party |= {"code": code, "issued_as": party["code"]}
        if GROUPS in party:
            party[GROUPS] = present.recode_rows("participant", party[GROUPS])
    if "members" in fields:
        fields["members"] = present.recode_keys("participant", fields["members"])
    if "manual_adjustments" in fields:
        fields["manual_adjustments"] = present.recode_json(fields["manual_adjustments"])


class StatementQuerySet(models.QuerySet):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._iterable_class = RecodedStatementIterable


class Statement(models.Model):
    issue = models.ForeignKey(Issue, models.PROTECT, related_name="statements")
    number = models.PositiveIntegerField(unique=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    party = models.JSONField(help_text="The member's details when it was issued.")
    members = models.JSONField(help_text="The names of those it carries, itself included, by code.")
    amount = peso_field("amount (₱)")
    vat_base = peso_field("net sale or purchase of the whole period (₱)")
    manual_adjustments = NamedRowsField(
        legacy_order=("code", "member", "reason", "counterparty", "amount"), encoder=DjangoJSONEncoder
    )
    changes = NamedRowsField(
        legacy_order=("trading_day", "price", "metered_quantity", "contract", "surplus_share", "compensation"),
        help_text="For an adjustment: why the amounts moved.",
    )

    objects = StatementQuerySet.as_manager()

    class Meta:
        ordering = ["number"]
        triggers = [*append_only(), forbid_insert_when("SELECT sealed FROM billing_issue WHERE id = NEW.issue_id")]

    def __str__(self) -> str:
        return statement_name(self.number) if self.number else "Draft"

    @property
    def choice_label(self) -> str:
        whom = "to" if self.amount > 0 else "from"
        return f"{self}: {self.issue.period}, {units.pesos(abs(self.amount))} {whom} {self.party['code']}"


class StatementItem(models.Model):
    statement = models.ForeignKey(Statement, models.PROTECT, related_name="items")
    member = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    charge = models.CharField(max_length=30)
    amount = peso_field()
    billed_before = peso_field()  # by the final statement and earlier adjustments

    class Meta:
        triggers = [
            *append_only(),
            forbid_insert_when(
                "SELECT sealed FROM billing_issue JOIN billing_statement s ON s.issue_id = billing_issue.id "
                "WHERE s.id = NEW.statement_id"
            ),
        ]
