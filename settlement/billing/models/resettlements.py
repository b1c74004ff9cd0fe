"""The model of an ordered re-settlement."""

from typing import NotRequired, TypedDict

import pgtrigger
from django.conf import settings
from django.db import models

from wesm.changes.models import Approval
from wesm.database.append_only import append_only


class Outcome(models.TextChoices):
    ADJUSTED = "adjusted"
    SAME = "same", "Nothing to adjust"
    LEFT_OUT = "left-out", "Left out"
    BLOCKED = "blocked", "Cannot be billed"


class PeriodOutcome(TypedDict):
    period: str
    outcome: str
    reason: str  # why it is not adjusted
    run: int | None  # this and what follows are an adjusted period's
    since: str  # the issue that it adjusts
    inputs: list[str]  # those that differ from that issue's
    cautions: list[str]
    has_unowned_energy: bool
    digest: str  # of all that its statements would say
    shown: NotRequired[dict[str, str]]  # its dates and printed texts. Release 0.2.0 kept none.
    edits: NotRequired[list[str]]


class Resettlement(Approval):
    """The adjustments that an order brings to a range of periods, as they were worked out, and what became of them."""

    class Status(models.TextChoices):
        DRAFT = "draft"
        WAITING = "waiting"
        ISSUED = "issued"
        REJECTED = "rejected"
        REPLACED = "replaced"

    OPEN = (Status.DRAFT, Status.WAITING)

    first_period = models.CharField(max_length=7)
    last_period = models.CharField(max_length=7)
    why = models.TextField(help_text="The order's reference, which the statements print.")
    periods = models.JSONField(help_text="What becomes of each period.")
    changes = models.JSONField(help_text="For each period and direct member: the change, and its causes.")
    unowned_reason = models.TextField(blank=True, help_text="Why to leave out the metered energy that has no owner.")
    due = models.DateField(null=True, help_text="The collection day. Null: the usual business days after issue.")
    instalments = models.PositiveSmallIntegerField(default=1)
    status = models.CharField(max_length=10, choices=Status, default=Status.DRAFT)
    drawn_by = models.TextField()
    drawn_at = models.DateTimeField()
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")  # type: ignore[assignment]
    requested_at = models.DateTimeField(null=True)  # type: ignore[assignment]  # as a draft is not asked for yet
    note = models.TextField(blank=True, help_text="Why it was rejected.")

    class Meta:
        verbose_name = "re-settlement"
        ordering = ["-pk"]
        triggers = append_only(~pgtrigger.Q(old__status="draft") & ~pgtrigger.Q(old__status="waiting"))

    def __str__(self) -> str:
        return f"Re-settlement {self.pk} of {self.range}" if self.pk else f"Re-settlement of {self.range}"

    @property
    def range(self) -> str:
        return "..".join(dict.fromkeys((self.first_period, self.last_period)))

    def periods_with_outcome(self, outcome: Outcome) -> dict[str, PeriodOutcome]:
        """Return the periods with this outcome, by name."""
        return {each["period"]: each for each in self.periods if each["outcome"] == outcome}

    def others_for_same_order(self) -> "models.QuerySet[Resettlement]":
        """Return the others that have its range and its reference."""
        same = Resettlement.objects.filter(first_period=self.first_period, last_period=self.last_period, why=self.why)
        return same.exclude(pk=self.pk)
