"""The model of dated market parameters."""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F

from wesm.database.audit_trail import tracked
from wesm.registry.catalogue import CATALOGUE


def parameter_names() -> list[tuple[str, str]]:
    return [(name, name) for name in CATALOGUE]


@tracked
class Parameter(models.Model):
    """A value that holds from a trading day until the parameter's next one."""

    name = models.CharField(max_length=60, choices=parameter_names)
    value = models.CharField(max_length=200, blank=True)
    valid_from = models.DateField(null=True, blank=True, help_text="The first trading day. Empty: from the start.")
    source = models.CharField(max_length=300, blank=True, help_text="The rule, order or decision that sets it.")

    class Meta:
        ordering = ["name", F("valid_from").asc(nulls_first=True)]
        constraints = [
            models.UniqueConstraint(fields=["name", "valid_from"], nulls_distinct=False, name="one_value_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.name} from {self.valid_from or 'the start'}"

    def clean(self) -> None:
        if self.name in CATALOGUE:
            if not (self.value or CATALOGUE[self.name].may_be_empty):
                raise ValidationError({"value": f"{self.name} cannot be empty."})
            try:
                self.value = CATALOGUE[self.name].check(self.value)
            except ValueError as error:
                raise ValidationError({"value": f'"{self.value}" {error}.'}) from error
        stored = Parameter.objects.filter(pk=self.pk).first() if self.pk else None
        is_moved = stored and (stored.name != self.name or (stored.valid_from is None and self.valid_from))
        if stored and is_moved and stored.deletion_refusal():
            advice = "Keep this one, and add another from a day."
            raise ValidationError(f"That would leave days with no value of {stored.name}. {advice}")

    def deletion_refusal(self) -> str:
        """Return why it cannot be deleted, or nothing if it can."""
        others = Parameter.objects.filter(name=self.name).exclude(pk=self.pk)
        if self.name not in CATALOGUE or (self.valid_from and others.exists()):
            return ""
        return f"{self.name} needs a value on every day, so its first cannot be deleted. Edit it, or add a later one."
