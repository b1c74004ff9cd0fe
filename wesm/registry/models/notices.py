"""Models of notices from the system operator or the regulator: overriding limits, interventions and approved prices."""

from django.core.exceptions import ValidationError
from django.db import models

from wesm.core.days import Days
from wesm.core.terms import Kind, Region, enum_choices
from wesm.database.audit_trail import tracked
from wesm.registry.base import Coded, Timed, check_period_name, megawatt_field
from wesm.registry.models.resources import Resource


@tracked
class OverridingLimit(Timed):
    """A limit on a resource's injection that prevails over its offer (§4.3.2 e)."""

    class Reason(models.TextChoices):
        MUST_RUN = "must-run", "Must-run"
        SECURITY = "security"
        TESTING = "testing"

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    reason = models.CharField(max_length=10, choices=Reason)
    min_mw = megawatt_field("minimum (MW)")
    max_mw = megawatt_field("maximum (MW)")

    def __str__(self) -> str:
        return f"{self.resource}, {self.reason}, {self.span.in_words()}"

    def clean(self) -> None:
        super().clean()
        if self.min_mw is None and (self.max_mw is None or self.reason == self.Reason.MUST_RUN):
            raise ValidationError({"min_mw": "A limit needs a minimum or a maximum, and a must-run unit a minimum."})
        if self.min_mw is not None and self.max_mw is not None and self.min_mw > self.max_mw:
            raise ValidationError({"min_mw": f"{self.min_mw} is above the maximum, {self.max_mw}."})
        if self.resource_id and self.has_span():
            as_customer = self.resource.registrations.filter(kind=Kind.CUSTOMER)
            if as_customer.during(Days.of(self.span)):
                refusal = f"{self.resource} is a customer, and only a generator or storage can be overridden."
                raise ValidationError({"resource": refusal})


@tracked
class Island(Coded):
    """Resources that are cut off together, for an intervention that covers only them (§7.1.2 h)."""


@tracked
class IslandMember(models.Model):
    island = models.ForeignKey(Island, models.CASCADE, related_name="members")
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["island", "resource"], name="a_resource_once_an_island")]

    def __str__(self) -> str:
        return f"{self.resource} on {self.island}"


@tracked
class Intervention(Timed):
    """A market intervention or suspension, whose intervals take administered prices (§7)."""

    class Kind(models.TextChoices):
        INTERVENTION = "intervention"
        SUSPENSION = "suspension"
        PROLONGED = "prolonged"

    region = models.CharField(max_length=10, choices=enum_choices(Region))
    island = models.ForeignKey(Island, models.PROTECT, null=True, blank=True, help_text="Empty: the whole region.")
    kind = models.CharField(
        max_length=15, choices=Kind, default=Kind.INTERVENTION, help_text="A prolonged one takes ERC-approved prices."
    )
    reason = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"{self.island or self.region}, {self.span.in_words()}"

    def island_resources(self) -> list[str]:
        return sorted(self.island.members.values_list("resource__code", flat=True)) if self.island else []


@tracked
class ApprovedPrice(Timed):
    """A price that the ERC approved for a prolonged suspension (§7.2.1). Of two that overlap, the later start holds."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    price = models.DecimalField("price (PHP/MWh)", max_digits=12, decimal_places=4)
    source = models.CharField(max_length=300, blank=True)

    class Meta(Timed.Meta):
        verbose_name = "ERC-approved price"

    def __str__(self) -> str:
        return f"{self.resource}, {self.span.in_words()}"


@tracked
class FuelRate(models.Model):
    """A Mindanao generator's monthly effective rate under its supply agreements (Appendix C §2.2)."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    period = models.CharField(max_length=7, validators=[check_period_name], help_text="As in 2026-06.")
    rate = models.DecimalField("rate (PHP/MWh)", max_digits=12, decimal_places=4)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["resource", "period"], name="one_rate_a_period")]

    def __str__(self) -> str:
        return f"{self.resource}, {self.period}"
