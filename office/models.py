"""The back office's models: tasks, timetables, memberships and BCQ declarations."""

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models

from dispatch.models.runs import PROJECTIONS, DispatchRun, RunKind
from settlement.runs.models import Purpose, Run
from wesm.database.audit_trail import tracked
from wesm.registry.models import Participant


class Task(models.Model):
    """A background job, started from the browser, from the API or by a timetable."""

    class Kind(models.TextChoices):
        UPLOAD = "upload"
        RUNS = "runs"
        DOCUMENTS = "documents"
        RESETTLE = "resettle", "Re-settlement"

    class Status(models.TextChoices):
        WORKING = "working"
        READY = "ready", "Ready to confirm"
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    id = models.BigAutoField("number", primary_key=True)
    kind = models.CharField(max_length=10, choices=Kind)
    title = models.TextField()
    details = models.JSONField(default=dict, help_text="What was asked for.")
    status = models.CharField(max_length=10, choices=Status, default=Status.WORKING, db_index=True)
    outcome = models.JSONField(default=dict)
    failure = models.TextField(blank=True)
    dismissed = models.BooleanField(default=False, help_text="A failure that the home page no longer shows.")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    started_by = models.TextField()
    started_at = models.DateTimeField()
    dispatch_run = models.ForeignKey(DispatchRun, models.PROTECT, null=True, related_name="+")
    settlement_run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-pk"]
        permissions = [("upload_files", "Can upload files"), ("start_runs", "Can start, cancel and retry runs")]

    def __str__(self) -> str:
        return self.title

    @property
    def runs(self) -> list[DispatchRun | Run]:
        return [run for run in (self.dispatch_run, self.settlement_run) if run]


class TaskFilePart(models.Model):
    """A chunk of a task's uploaded or generated file. It is in the database because workers share no disk."""

    task = models.ForeignKey(Task, models.CASCADE, related_name="parts")
    name = models.TextField()
    size = models.IntegerField()
    content = models.BinaryField()


class QueueKey(models.Model):
    """The key that signs queued tasks. It is in the database so that machines need share nothing else."""

    key = models.TextField()


def why_not_run(*, dispatch: bool, settle: bool, kind: str) -> str:
    """Return why this choice of runs is invalid, or an empty string if it is valid."""
    if not (dispatch or settle):
        return "Choose dispatch, settlement or both."
    if dispatch and settle and kind in PROJECTIONS:
        return "A projection is not settled. Choose dispatch alone."
    return ""


class Timetable(models.Model):
    """A schedule that starts dispatch or settlement runs automatically."""

    class Every(models.IntegerChoices):
        INTERVAL = 5, "Five minutes"
        HOUR = 60
        DAY = 24 * 60
        WEEK = 7 * 24 * 60

    class Covers(models.TextChoices):
        NEXT_INTERVAL = "next-interval", "The next interval"
        NEXT_HOUR = "next-hour", "The next twelve intervals"
        NEXT_DAY = "next-day", "The next 24 whole hours"
        NEXT_WEEK = "next-week", "The seven days from tomorrow"
        YESTERDAY = "yesterday"
        PERIOD_SO_FAR = "period-so-far", "The billing period up to yesterday"
        LAST_PERIOD = "last-period", "The last whole billing period"

    name = models.CharField(max_length=100, unique=True)
    every = models.IntegerField(choices=Every, default=Every.DAY)
    next_start = models.DateTimeField(help_text="In Philippine time.")
    covers = models.CharField(max_length=20, choices=Covers, default=Covers.YESTERDAY)
    dispatch = models.BooleanField(default=False)
    kind = models.CharField("kind of dispatch", max_length=12, choices=RunKind, default=RunKind.REAL_TIME)
    settle = models.BooleanField(default=True)
    estimate_meters = models.BooleanField(default=False)
    purpose = models.CharField(
        max_length=10,
        choices=Purpose,
        default=Purpose.BILLING,
        help_text="A daily run is never issued, and never takes a billing run's place.",
    )
    active = models.BooleanField(default=True)

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if cause := why_not_run(dispatch=self.dispatch, settle=self.settle, kind=self.kind):
            raise ValidationError(cause)


@tracked
class Membership(models.Model):
    """The participant that a user in the role of member acts for."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="membership")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")

    class Meta:
        permissions = [("act_as_member", "Can act for its participant")]

    def __str__(self) -> str:
        return f"{self.user} for {self.participant}"


class Declaration(models.Model):
    """BCQs that a member submitted as the seller. They count once the buyer confirms them."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        CONFIRMED = "confirmed"
        REJECTED = "rejected"
        WITHDRAWN = "withdrawn"

    id = models.BigAutoField("number", primary_key=True)
    seller = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    content = models.TextField(help_text="As a BCQ file.")
    summary = models.JSONField(help_text="For each contract: its resources, first and last intervals, and MWh.")
    declared_by = models.TextField()
    declared_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    decided_by = models.TextField(blank=True)
    decided_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = "BCQ declaration"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"BCQs from {self.seller} to {self.buyer}"


class Mail(models.Model):
    """One message to one address, and how sending it has gone."""

    cause = models.TextField(editable=False)
    address = models.TextField()
    subject = models.TextField()
    text = models.TextField()
    posted_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    next_attempt = models.DateTimeField(null=True, db_index=True, help_text="Empty once it is sent, or given up.")
    failure = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "mail"
        ordering = ["-pk"]
        constraints = [models.UniqueConstraint(fields=["cause", "address"], name="told_once")]

    def __str__(self) -> str:
        return self.subject
