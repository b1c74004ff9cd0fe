"""The back office's models: tasks, timetables, memberships, BCQ declarations and mail."""

from datetime import date, datetime

from django.conf import settings
from django.contrib.auth.models import Group, User
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from dispatch.models.runs import PROJECTIONS, DispatchRun, RunKind
from settlement.runs.models import REAL_PURPOSES, Purpose, Run
from wesm.core.calendar import local_day
from wesm.core.days import Days
from wesm.core.rulesets import RuleSet
from wesm.database.audit_trail import tracked, tracked_without
from wesm.registry.direct_members import DirectMembers
from wesm.registry.models import Participant
from wesm.registry.parameters import rule_set_on


class Task(models.Model):
    """A background job, started from the browser, from the API or by a timetable."""

    class Kind(models.TextChoices):
        UPLOAD = "upload"
        RUNS = "runs"
        DOCUMENTS = "documents"
        WHAT_IF = "what-if", "What-if"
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


def run_choice_error(*, dispatch: bool, settle: bool, kind: str) -> str:
    """Return why this choice of runs is invalid, or an empty string if it is valid."""
    if not (dispatch or settle):
        return "Choose dispatch, settlement or both."
    if dispatch and settle and kind in PROJECTIONS:
        return "A projection is not settled. Choose dispatch alone."
    return ""


@tracked_without("next_start", "last_task")  # which each start moves on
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
        choices=REAL_PURPOSES,
        default=Purpose.BILLING,
        help_text="A daily run is never issued, and never takes a billing run's place.",
    )
    active = models.BooleanField(default=True)
    last_task = models.ForeignKey(Task, models.SET_NULL, null=True, editable=False, related_name="+")

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if cause := run_choice_error(dispatch=self.dispatch, settle=self.settle, kind=self.kind):
            raise ValidationError(cause)
        is_stopped = self.pk and not self.active  # one that never worked can still be switched off
        if not is_stopped and (errors := self._span_errors() | self._kind_errors()):
            raise ValidationError(errors)

    def _span_errors(self) -> dict[str, str]:
        ahead = self.covers.startswith("next-")
        if self.kind in PROJECTIONS and not ahead:
            return {"covers": "A projection looks ahead. Choose intervals that are still to come."}
        if self.kind == RunKind.HOUR_AHEAD and self.covers == self.Covers.NEXT_WEEK:
            return {"covers": "A week has too many five-minute steps. Choose a week-ahead projection."}
        if PROJECTIONS.get(self.kind) is RuleSet.HOURLY and self.covers == self.Covers.NEXT_INTERVAL:
            return {"covers": "This projection goes by whole hours. Choose a longer span, or an hour-ahead one."}
        if self.kind == RunKind.EX_POST and ahead:
            return {"covers": "An ex-post pass needs meter values. Choose days that are over."}
        if self.settle and ahead and not self.estimate_meters:
            return {"covers": "Intervals to come have no meter values. Choose days that are over, or estimate meters."}
        return {}

    def _kind_errors(self) -> dict[str, str]:
        if not self.dispatch:
            unused = self.kind != RunKind.REAL_TIME
            return {"kind": "This needs dispatch. Switch that on, or choose real time."} if unused else {}
        now = timezone.now()
        hourly = rule_set_on(local_day(max(self.next_start or now, now))) is RuleSet.HOURLY
        if self.kind == RunKind.EX_POST and not hourly:
            return {"kind": "The five-minute rules, in force at its next start, have no ex-post pass."}
        if self.kind == RunKind.HOUR_AHEAD and hourly:
            return {"kind": "The hourly rules, in force at its next start, have no hour-ahead projection."}
        return {}


@tracked_without("password", "last_login", model_name="UserEvent")
class TrackedUser(User):
    """This and the next three only give Django's own models an audit trail."""

    class Meta:
        proxy, default_permissions = True, ()


@tracked_without(model_name="UserRoleEvent")
class TrackedUserRole(User.groups.through):  # type: ignore[name-defined]
    class Meta:
        proxy, default_permissions = True, ()


@tracked_without(model_name="RoleEvent")
class TrackedRole(Group):
    class Meta:
        proxy, default_permissions = True, ()


@tracked_without(model_name="RolePermissionEvent")
class TrackedRolePermission(Group.permissions.through):  # type: ignore[name-defined]
    class Meta:
        proxy, default_permissions = True, ()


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
        SUPERSEDED = "superseded"

    id = models.BigAutoField("number", primary_key=True)
    seller = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    content = models.TextField(help_text="As a BCQ file, less the intervals that later declarations took over.")
    superseded_by = models.JSONField(default=list, help_text="The later declarations that took over intervals of it.")
    warnings = models.JSONField(default=list, help_text="What the seller was warned of, each with its `resources`.")
    revision = models.BigIntegerField(
        default=0, help_text="Of the change log, when it was last compared with the BCQs."
    )
    first_day = models.DateField(null=True)
    last_day = models.DateField(null=True, db_index=True)
    summary = models.JSONField(help_text="For each contract: its resources, first and last intervals, and MWh.")
    declared_by = models.TextField()
    declared_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    decided_by = models.TextField(blank=True)
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True, help_text="Why it was rejected.")
    direct_members = models.JSONField(
        default=list, db_default=[], help_text="The ids of its parties' direct members, when it was decided."
    )
    was_confirmed = models.BooleanField(default=False, help_text="Its status then follows the values in force.")
    outcome = models.TextField(blank=True, help_text="What became of its values, unless all of them still count.")

    class Meta:
        verbose_name = "BCQ declaration"
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"BCQs from {self.seller} to {self.buyer}"

    @property
    def days(self) -> Days:
        return Days(self.first_day or date.min, self.last_day or date.max)

    @property
    def earliest_billing_day(self) -> date:
        """If it is confirmed now, its parties' direct members on this day are the ones to be billed."""
        return max(self.days.last, timezone.localdate())

    def record_decision(self, status: str, who: str, when: datetime, reason: str = "") -> None:
        """Set its status, without saving it."""
        self.status, self.decided_by, self.decided_at, self.reason = status, who, when, reason
        direct_members = DirectMembers()
        numbers = {direct_members.id_on(party, self.earliest_billing_day) for party in (self.seller, self.buyer)}
        self.direct_members = sorted(filter(None, numbers))

    @property
    def status_in_words(self) -> str:
        if not self.outcome:
            return self.get_status_display()
        return "Only partly in force" if self.status == self.Status.CONFIRMED else f"Since {self.status}"


class CachedCorrections(models.Model):
    """What was found to be unsettled and unbilled in a period. It holds until the change log reaches the period."""

    key = models.TextField(primary_key=True, help_text="The period, its run, its issue and the release.")
    revision = models.BigIntegerField()
    unsettled = models.JSONField(default=list, help_text="What has put the run out of date.")
    unbilled = models.JSONField(default=list)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key


class AccountsReview(models.Model):
    """The one row that says what margin calls and reminders were last reviewed on."""

    inputs = models.CharField(max_length=64, help_text="Their digest.")

    class Meta:
        default_permissions = ()


class Mail(models.Model):
    """One message to one address, and how sending it has gone."""

    cause = models.TextField(editable=False)
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", help_text="Each try takes its address."
    )
    address = models.TextField()
    subject = models.TextField()
    text = models.TextField()
    private_text = models.TextField(
        db_default="", editable=False, help_text="Sent in place of the text. No page shows it, and sending erases it."
    )
    notice = models.ForeignKey(
        "accounts.DefaultNotice", models.PROTECT, null=True, related_name="+", help_text="Attached."
    )
    posted_at = models.DateTimeField()
    sent_at = models.DateTimeField(null=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    next_attempt = models.DateTimeField(null=True, db_index=True, help_text="Empty once it is sent, or given up.")
    failure = models.TextField(blank=True)

    class Meta:
        verbose_name_plural = "mail"
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["cause", "address"], name="told_once"),
            models.UniqueConstraint(fields=["cause", "user"], name="a_user_told_once"),
        ]

    def __str__(self) -> str:
        return self.subject
