"""Models of checked days, accepted findings and requests to load estimates."""

import pgtrigger
from django.db import models

from wesm.changes.models import Approval
from wesm.core.terms import MeterCheck, enum_choices
from wesm.database.append_only import append_only
from wesm.database.audit_trail import tracked
from wesm.jobs.runs import SpanModel
from wesm.marketdata.models import Submission
from wesm.registry.models import Resource


class CheckedDay(models.Model):
    """What the checks found on a day, kept until their inputs change. Deleting it loses nothing."""

    day = models.DateField(primary_key=True)
    inputs = models.CharField(max_length=64, help_text="Their digest.")
    findings = models.JSONField()
    estimates = models.JSONField(help_text="Those in force, by resource and submission.")

    class Meta:
        default_permissions = ()


@tracked
class AcceptedFinding(models.Model):
    """A person's word that a finding needs no mending. It holds while the values are those that the person saw."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    day = models.DateField(db_index=True)
    name = models.CharField("check", max_length=20, choices=enum_choices(MeterCheck))
    version = models.CharField(max_length=16, help_text="Of the values.")
    reason = models.CharField(max_length=300)
    accepted_by = models.TextField()

    class Meta:
        default_permissions = ("view", "add")
        constraints = [models.UniqueConstraint(fields=["resource", "day", "name", "version"], name="accepted_once")]

    def __str__(self) -> str:
        return f"{self.name} of {self.resource} on {self.day}"


class EstimateRequest(Approval, SpanModel):
    """A request to load estimates. They count once a second person has approved them."""

    id = models.BigAutoField("number", primary_key=True)
    subject = models.TextField(help_text="What was estimated, or the file that was uploaded.")
    why = models.TextField(blank=True)
    content = models.TextField(help_text="The estimates, as a meter file.")
    submission = models.ForeignKey(
        Submission, models.PROTECT, null=True, related_name="+", help_text="That holds them."
    )

    class Meta:
        ordering = ["-pk"]
        default_permissions = ("view", "add")
        permissions = [("approve_estimaterequest", "Can approve estimates")]
        triggers = append_only(~pgtrigger.Q(old__status="waiting"))

    def __str__(self) -> str:
        return f"Estimates {self.pk}"
