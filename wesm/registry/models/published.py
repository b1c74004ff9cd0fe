"""Models of what the market operator's published files say of resources. Registrations are inferred from them."""

from django.core.validators import MinValueValidator
from django.db import models

from wesm.core.terms import Region, enum_choices
from wesm.database.audit_trail import tracked
from wesm.registry.base import MAX_CODE_LENGTH, check_code, megawatt_field
from wesm.registry.models.resources import Resource


@tracked
class ListedCapacity(models.Model):
    """A row of the operator's capacity list. Its codes are as published, and need not be registered."""

    day = models.DateField()
    resource = models.CharField(max_length=MAX_CODE_LENGTH, validators=[check_code])
    owner = models.CharField(
        max_length=MAX_CODE_LENGTH, blank=True, validators=[check_code], help_text="Empty: it is listed as inactive."
    )
    max_mw = megawatt_field("maximum (MW)", validators=[MinValueValidator(0)])

    class Meta:
        verbose_name_plural = "listed capacities"
        ordering = ["-day", "resource"]
        constraints = [models.UniqueConstraint(fields=["day", "resource"], name="listed_once_a_day")]

    def __str__(self) -> str:
        return f"{self.resource} in the list of {self.day}"


class Sighting(models.Model):
    """What the operator's prices and schedules have shown of a resource whose registration is inferred."""

    resource = models.OneToOneField(Resource, models.CASCADE, related_name="+")
    region = models.CharField(max_length=10, choices=enum_choices(Region))
    injects = models.BooleanField(default=False)
    withdraws = models.BooleanField(default=False)
    first_priced = models.DateField(null=True)
    last_priced = models.DateField(null=True)

    def __str__(self) -> str:
        return f"{self.resource} in the operator's files"
