"""Models of the change log, and of requests for a second person's approval."""

from collections.abc import Iterable
from datetime import date
from typing import Self

import pgtrigger
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import Now
from django.utils import timezone

from wesm.core.days import Days
from wesm.database.append_only import append_only


def kind_name(model: type[models.Model]) -> str:
    return model._meta.label_lower


class ChangeQuerySet(models.QuerySet["Change"]):
    def since(self, revision: int) -> Self:
        """Return those that committed after the revision, and this transaction's own."""
        return self.filter(Q(revision__gt=revision) | Q(revision=None))

    def of(self, kinds: Iterable[type[models.Model]]) -> Self:
        return self.filter(kind__in=[kind_name(model) for model in kinds])

    def reaching(self, first: date = date.min, last: date = date.max) -> Self:
        return self.filter(first_day__lte=last, last_day__gte=first)


class Change(models.Model):
    """An entry of the change log. wesm/changes/migrating.py has the triggers that write and number them."""

    revision = models.BigIntegerField(null=True, db_index=True, help_text="The same for all changes of one commit.")
    kind = models.CharField(max_length=60, help_text="The model of the record, or of the interval data.")
    record = models.BigIntegerField(help_text="Its id. For interval data, the number of the submission.")
    action = models.CharField(max_length=10)
    event = models.BigIntegerField(null=True, help_text="The id of the record's new version in its audit trail.")
    first_day = models.DateField(null=True, db_index=True, help_text="Of those that it can affect. Null: none.")
    last_day = models.DateField(null=True)
    who = models.TextField(blank=True)
    why = models.TextField(blank=True)
    made_at = models.DateTimeField("when", db_default=Now())

    objects = ChangeQuerySet.as_manager()

    class Meta:
        default_permissions = ("view",)
        verbose_name_plural = "change log"
        indexes = [
            models.Index(fields=["kind", "record"], name="changes_of_a_record"),
            models.Index(fields=["kind", "revision"], name="changes_of_a_kind"),
        ]
        triggers = append_only(pgtrigger.Q(old__revision__isnull=False))

    def __str__(self) -> str:
        return f"Change in revision {self.revision}"

    @property
    def days(self) -> Days | None:
        return Days(self.first_day, self.last_day) if self.first_day and self.last_day else None


class Approval(models.Model):
    """The base of what one person asks for and a second decides. A subclass keeps all that the approver is shown."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        REJECTED = "rejected"
        REPLACED = "replaced"

    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField()
    revision = models.BigIntegerField(default=0, db_default=0, help_text="Of the change log, when it was asked for.")
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    decided_by = models.TextField(blank=True)
    decided_at = models.DateTimeField(null=True)
    note = models.TextField(blank=True)

    class Meta:
        abstract = True

    @property
    def is_waiting(self) -> bool:
        return self.status == Approval.Status.WAITING


class RecordApproval(Approval):
    """One request for a decision on a record's terms, such as a claim's, and that decision."""

    kind = models.CharField(max_length=60)
    record = models.BigIntegerField()
    requested_by = models.TextField()  # type: ignore[assignment]  # as a file may come from the command line
    terms = models.JSONField(help_text="Each one's name and value, in words.")

    class Meta:
        default_permissions = ()
        ordering = ["pk"]
        indexes = [models.Index(fields=["kind", "record"], name="approvals_of_a_record")]
        triggers = append_only(~pgtrigger.Q(old__status="waiting"))

    def __str__(self) -> str:
        return f"Approval {self.pk}"

    def in_words(self) -> str:
        when = f"{timezone.localtime(self.decided_at or self.requested_at):%Y-%m-%d %H:%M}"
        what = (
            f"{self.status} by {self.decided_by or 'someone'}" if self.decided_at else f"filed by {self.requested_by}"
        )
        terms = "; ".join(f"{name} {value}" for name, value in self.terms if value)
        return f"{when}, {what}{f' ({self.note})' if self.note else ''}: {terms}"
