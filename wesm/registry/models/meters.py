"""Revenue meters, and the resource that each one measures."""

from decimal import Decimal

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F

from wesm.core.units import Unit
from wesm.database.audit_trail import tracked
from wesm.registry.base import Coded, Dated, no_overlap_constraint
from wesm.registry.models.resources import Resource

LOSS_FACTOR = Unit("", 9)


@tracked
class Meter(Coded):
    """A revenue meter. Its code is the SEIL or SEIN of its readings."""

    name = models.CharField(max_length=200, blank=True)


@tracked
class MeterMapping(Dated):
    """The dated rule that turns a meter's readings into a resource's energy. It is applied as they are loaded."""

    class Direction(models.TextChoices):
        DELIVERED = "delivered", "Delivered is injection"
        RECEIVED = "received", "Received is injection"

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="mappings")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    direction = models.CharField(max_length=10, choices=Direction, help_text="The other channel is withdrawal.")
    loss_factor = models.DecimalField(
        max_digits=12,
        decimal_places=LOSS_FACTOR.decimals,
        default=Decimal(1),
        # Narrow enough to refuse 2% written as 2 or as 0.02.
        validators=[MinValueValidator(Decimal("0.8")), MaxValueValidator(Decimal("1.2"))],
        help_text="It multiplies the net energy: 0.98 takes off 2%. Readings already loaded do not change.",
    )
    minutes = models.PositiveSmallIntegerField(
        choices=[(5, "5"), (15, "15")],
        null=True,
        blank=True,
        help_text="The time that one reading covers. Empty: decided from the readings.",
    )

    class Meta(Dated.Meta):
        ordering = ["meter__code", F("valid_from").asc(nulls_first=True)]
        constraints = [
            *Dated.Meta.constraints,
            no_overlap_constraint(
                "meter", "one_mapping_at_a_time", "These days overlap another mapping of the meter. End that one first."
            ),
        ]

    def __str__(self) -> str:
        return f"{self.meter} on {self.resource} {self.days_in_words()}"
