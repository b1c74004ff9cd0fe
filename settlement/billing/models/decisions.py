"""Models for approval requests, published reports and filings with the ERC."""

import re

import pgtrigger
from django.core.exceptions import ValidationError
from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import RegexValidator
from django.db import models

from settlement.billing.billing_runs import is_settled
from settlement.billing.models.periods import BillingPeriod, check_day_after
from settlement.billing.models.statements import Issue, Stage
from settlement.runs.models import Run
from wesm.changes.models import Approval
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.database.append_only import append_only
from wesm.database.audit_trail import tracked
from wesm.database.named_rows import NamedRowsField

SUBJECT = r"^(\d{4})(?:-(?:(0[1-9]|1[0-2])|Q([1-4])))?$"


class IssueRequest(Approval):
    """A request for a second person to approve a final or adjustment issue."""

    period = models.ForeignKey(BillingPeriod, models.PROTECT, related_name="requests")
    stage = models.CharField(max_length=12, choices=Stage)
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    amounts = NamedRowsField(
        legacy_order=("code", "name", "amount"),
        encoder=DjangoJSONEncoder,
        help_text="Each direct member's code, name and amount.",
    )
    digest = models.CharField(max_length=64, help_text="Of all that the statements would say.")
    review = models.JSONField(default=dict, encoder=DjangoJSONEncoder, help_text="What the approver is shown.")
    why = models.TextField(blank=True, default="", help_text="To be printed on the statements.")
    unowned_reason = models.TextField(
        blank=True, default="", help_text="Why they are to be issued without the metered energy that has no owner."
    )
    dated = models.DateField(null=True, help_text="Null: the day of approval.")
    due = models.DateField(null=True, help_text="The collection day. Null: the usual business days later.")
    instalments = models.PositiveSmallIntegerField(default=1)
    issue = models.OneToOneField(Issue, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = "approval"
        ordering = ["-pk"]
        triggers = append_only(~pgtrigger.Q(old__status="waiting"))
        permissions = [("approve_issue", "Can approve final and adjustment statements")]

    def __str__(self) -> str:
        return f"{self.get_stage_display()} statements of {self.period}"


class WithoutFiles(models.Manager["ReportVersion"]):
    def get_queryset(self) -> models.QuerySet["ReportVersion"]:
        return super().get_queryset().defer("pdf", "xlsx", "figures")


class ReportVersion(models.Model):
    """A monthly or annual report, kept as it was published or filed. A later version stands beside it."""

    subject = models.CharField(max_length=7, help_text="A billing period, or a year.")
    number = models.PositiveSmallIntegerField()
    as_at = models.DateField()
    issue = models.ForeignKey(Issue, models.PROTECT, null=True, related_name="+", help_text="That a month's rests on.")
    figures = models.JSONField(help_text="All that it says, as text by label, to compare a later one with.")
    changes = models.JSONField(help_text="From the version before, in words.")
    why = models.TextField(blank=True)
    pdf = models.BinaryField()
    xlsx = models.BinaryField()
    pdf_sha256 = models.CharField(max_length=64)
    xlsx_sha256 = models.CharField(max_length=64)
    made_by = models.TextField()
    revision = models.BigIntegerField(help_text="Of the change log, when it was last found to be current.")

    objects = WithoutFiles()

    class Meta:
        ordering = ["-subject", "-number"]
        base_manager_name = "objects"
        constraints = [models.UniqueConstraint(fields=["subject", "number"], name="a_report_version_once")]
        triggers = [
            pgtrigger.ReadOnly(name="as_kept", exclude=["revision"]),
            pgtrigger.Protect(name="permanent", operation=pgtrigger.Delete),
        ]

    def __str__(self) -> str:
        return f"version {self.number} of {self.subject}"

    def file(self, suffix: str) -> tuple[str, bytes]:
        return f"nss-{self.subject}-version-{self.number}.{suffix}", bytes(self.pdf if suffix == "pdf" else self.xlsx)


class PublishedReport(models.Model):
    """A report's publication to members (§9.6.1). Those of earlier releases hold their own files, and no version."""

    subject = models.CharField(max_length=7, help_text="A billing period, or a year.")
    version = models.OneToOneField(ReportVersion, models.PROTECT, null=True, related_name="publication")
    pdf = models.BinaryField()
    xlsx = models.BinaryField()
    published_by = models.TextField()
    published_at = models.DateTimeField()
    revision = models.BigIntegerField(default=0, db_default=0, help_text="Of the change log, when it was made.")

    class Meta:
        ordering = ["-subject", "-pk"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"NSS report {self.subject}" + (f", version {self.version.number}" if self.version else "")


@tracked
class Filing(models.Model):
    """A record of when a report was filed with the ERC. A revised report has another."""

    subject = models.CharField(
        max_length=7,
        validators=[RegexValidator(r"^\d{4}(-(0[1-9]|1[0-2]|Q[1-4]))?$", "Write it as 2026-06, 2026-Q2 or 2026.")],
        help_text="2026-06 for a monthly report, 2026-Q2 for an audit, 2026 for an annual report.",
    )
    filed_on = models.DateField()
    reference = models.CharField(max_length=100, blank=True, help_text="The ERC's, on receipt.")
    version = models.ForeignKey(
        ReportVersion, models.PROTECT, null=True, blank=True, editable=False, related_name="filings"
    )

    class Meta:
        ordering = ["-subject", "pk"]

    def __str__(self) -> str:
        return f"{self.subject}, filed on {self.filed_on}"

    @property
    def is_audit(self) -> bool:
        return "Q" in self.subject

    @property
    def copy_in_words(self) -> str:
        if self.version:
            return f"Version {self.version.number}"
        return "None: the report is the auditor's" if self.is_audit else "No copy: an earlier release kept none"

    def clean(self) -> None:
        if not (periods := self.covered_periods()):
            return
        try:
            spans = [Span.of_period(each) for each in periods]
        except WesmError as error:
            raise ValidationError({"subject": str(error)}) from error
        if not any(map(is_settled, spans)):
            cause = f"{self.subject} has not been settled, so it has no report. Check the subject, or settle it first."
            raise ValidationError({"subject": cause})
        check_day_after("filed_on", self.filed_on, self.subject, spans[-1])

    def covered_periods(self) -> list[str]:
        """Return the billing periods that the report covers, or none if the subject is malformed."""
        if not (parts := re.match(SUBJECT, self.subject or "")):
            return []
        year, month, quarter = parts.groups()
        months = (
            [int(month)] if month else range(3 * int(quarter) - 2, 3 * int(quarter) + 1) if quarter else range(1, 13)
        )
        return [f"{year}-{each:02}" for each in months]
