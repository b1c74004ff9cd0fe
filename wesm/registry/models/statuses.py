"""Models of a participant's dated statuses. Each holds from a day until the participant's next of its kind."""

from django.db import models

from wesm.database.audit_trail import tracked
from wesm.database.days import check_day
from wesm.registry.models.participants import Participant


class DatedStatus(models.Model):
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    valid_from = models.DateField(validators=[check_day], help_text="A period takes the one of its last day.")

    class Meta:
        abstract = True
        ordering = ["participant__code", "valid_from"]
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "valid_from"],
                name="one_%(class)s_a_day",
                violation_error_message="The participant has one from this day already. Edit that one.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.participant} from {self.valid_from}"


@tracked
class WithholdingStatus(DatedStatus):
    withholding_agent = models.BooleanField(default=False, help_text="As a buyer, it keeps back tax and remits it.")
    withholding_exempt = models.BooleanField(default=False, help_text="As a seller, it has no tax kept back.")

    class Meta(DatedStatus.Meta):
        verbose_name_plural = "withholding statuses"


@tracked
class MemberCategory(DatedStatus):
    """Utilities and suppliers must pass their customers' surplus on in time (§9.3.6, §9.3.8, §9.7.2)."""

    class Category(models.TextChoices):
        UTILITY = "utility", "Distribution utility"
        SUPPLIER = "supplier", "Retail supplier"
        OTHER = "other"

    category = models.CharField(max_length=10, choices=Category)

    class Meta(DatedStatus.Meta):
        verbose_name_plural = "member categories"
