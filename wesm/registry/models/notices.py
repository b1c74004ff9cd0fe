"""What the system operator declares for a stretch of intervals."""

from django.core.exceptions import ValidationError
from django.db import models

from wesm.history import tracked
from wesm.registry.base import Timed, megawatts
from wesm.registry.models.members import Resource


@tracked
class OverridingLimit(Timed):
    """A limit on a resource's injection that prevails over its offer (§4.3.2 e)."""

    class Reason(models.TextChoices):
        MUST_RUN = "must-run", "Must-run"
        SECURITY = "security"
        TESTING = "testing"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    reason = models.CharField(max_length=10, choices=Reason)
    min_mw = megawatts("minimum (MW)")
    max_mw = megawatts("maximum (MW)")

    def __str__(self) -> str:
        return f"{self.resource}, {self.reason}, {self.span.in_words()}"

    def clean(self) -> None:
        super().clean()
        if self.min_mw is None and (self.max_mw is None or self.reason == self.Reason.MUST_RUN):
            raise ValidationError({"min_mw": "A limit needs a minimum or a maximum, and a must-run unit a minimum."})
        if self.min_mw is not None and self.max_mw is not None and self.min_mw > self.max_mw:
            raise ValidationError({"min_mw": f"{self.min_mw} is above the maximum, {self.max_mw}."})
