"""Models for compensation claims and their evidence."""

from typing import Any

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import DateTimeRangeField, RangeOperators
from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import Q

from wesm.changes.second_person import Decision
from wesm.core.terms import Ground, enum_choices
from wesm.database.append_only import append_only
from wesm.database.audit_trail import tracked
from wesm.registry.base import Coded, Timed, closed_range, id_as_range
from wesm.registry.models import Resource

_INTERVALS = closed_range("tstzrange", "first_interval", "last_interval", DateTimeRangeField())


def _cost_field(name: str) -> Any:
    validators = [MinValueValidator(0)]
    return models.DecimalField(name, max_digits=14, decimal_places=2, null=True, blank=True, validators=validators)


@tracked
class Claim(Coded, Timed):
    Status = Decision

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    ground = models.CharField(max_length=20, choices=enum_choices(Ground))
    fuel_cost = _cost_field("fuel cost (₱)")
    operating_cost = _cost_field("variable operating and maintenance cost (₱)")
    status = models.CharField(max_length=10, choices=Status, default=Status.FILED)
    approved_cost = _cost_field("approved cost (₱)")
    decision = models.TextField(blank=True, max_length=1000, help_text="Why it was approved or rejected.")

    class Meta(Coded.Meta):
        constraints = [
            *Coded.Meta.constraints,
            ExclusionConstraint(
                name="compensated_once",
                violation_error_message="Another approved claim of this resource covers some of these intervals.",
                condition=Q(status="approved"),
                expressions=[(id_as_range("resource"), RangeOperators.OVERLAPS), (_INTERVALS, RangeOperators.OVERLAPS)],
            ),
        ]

    def clean(self) -> None:
        from settlement.claims.grounds import unmet_ground_reason  # or every command would import the formulas

        super().clean()
        if self.status == self.Status.REJECTED or not (self.resource_id and self.ground and self.has_span()):
            return
        if cause := unmet_ground_reason(self.resource, self.ground, self.span):
            raise ValidationError({"ground": f"Claim {self.code} does not meet the ground {self.ground}: {cause}."})
        if self.status == self.Status.APPROVED:
            if self.approved_cost is None:
                raise ValidationError({"approved_cost": "An approved claim needs its approved cost."})
            claimed = [each for each in (self.fuel_cost, self.operating_cost) if each is not None]
            if claimed and self.approved_cost > sum(claimed):
                raise ValidationError({"approved_cost": f"{self.approved_cost} is more than the costs claimed."})


class Evidence(models.Model):
    """Proof of a claim's costs (§8.3.2)."""

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="evidence")
    description = models.CharField(max_length=200)
    file_name = models.TextField(editable=False)
    content = models.BinaryField()
    added_by = models.TextField(editable=False)
    added_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        verbose_name_plural = "evidence"
        triggers = append_only()

    def __str__(self) -> str:
        return self.file_name
