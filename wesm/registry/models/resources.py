"""Models of resources and their registrations, nodes, zones, contracts and transmission rights."""

from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F

from wesm.core.terms import Kind, Region, Scheduling, enum_choices
from wesm.database.audit_trail import tracked
from wesm.registry.base import MAX_CODE_LENGTH, Coded, Dated, megawatt_field, no_overlap_constraint
from wesm.registry.models.aliases import Recodable
from wesm.registry.models.participants import Participant

RESERVE_AND_STORAGE_FIELDS = (
    "regulating_min_mw",
    "regulating_max_mw",
    "governor_response_mw",
    "governor_breakpoint_mw",
    "droop_capacity_mw",
    "mandatory_response_mw",
    "capacity_mwh",
    "efficiency_percent",
)


@tracked
class Node(Coded):
    region = models.CharField(max_length=10, choices=enum_choices(Region))
    voltage = models.DecimalField(
        max_digits=7,
        decimal_places=6,
        null=True,
        blank=True,
        validators=[MinValueValidator(Decimal("0.5"))],
        help_text="Per unit, if generators hold it. This and the rest are for the AC power flow.",
    )
    min_mvar = megawatt_field("least MVAr of its generators")
    max_mvar = megawatt_field("most MVAr of its generators")
    shunt_mvar = megawatt_field("shunt (MVAr)")
    load_mvar = megawatt_field("fixed reactive load (MVAr)")
    load_mvar_per_mw = models.DecimalField(
        "MVAr for each MW of load", max_digits=16, decimal_places=12, null=True, blank=True
    )


@tracked
class Zone(Coded):
    """Customers that pay one price (§4.13)."""

    name = models.CharField(max_length=200, blank=True)


@tracked
class Resource(Recodable):
    """A generator, customer or store of energy. All that can change about it is in its registrations."""

    name = models.CharField(max_length=200, blank=True)


@tracked
class Registration(Dated):
    """A resource's owner and characteristics over a range of days."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="registrations")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="registrations")
    kind = models.CharField(max_length=10, choices=enum_choices(Kind))
    region = models.CharField(max_length=10, choices=enum_choices(Region))
    node = models.ForeignKey(Node, models.PROTECT, null=True, blank=True)
    zone = models.ForeignKey(Zone, models.PROTECT, null=True, blank=True)
    scheduling = models.CharField(
        "class", max_length=15, choices=enum_choices(Scheduling), default=Scheduling.SCHEDULED.value
    )
    min_mw = megawatt_field("minimum (MW)")
    max_mw = megawatt_field("maximum (MW)")
    ramp_up = megawatt_field("ramp up (MW/min)", validators=[MinValueValidator(0)])
    ramp_down = megawatt_field("ramp down (MW/min)", validators=[MinValueValidator(0)])
    regulating_min_mw = megawatt_field("least while regulating (MW)")
    regulating_max_mw = megawatt_field("most while regulating (MW)")
    governor_response_mw = megawatt_field("governor response (MW)", validators=[MinValueValidator(0)])
    governor_breakpoint_mw = megawatt_field("governor breakpoint (MW)")
    droop_capacity_mw = megawatt_field("droop capacity (MW)")
    mandatory_response_mw = megawatt_field("mandatory response (MW)", validators=[MinValueValidator(0)])
    capacity_mwh = megawatt_field("capacity (MWh)", validators=[MinValueValidator(0)])
    efficiency_percent = megawatt_field(
        "round-trip efficiency (%)", validators=[MinValueValidator(1), MaxValueValidator(100)]
    )
    pro_rata_group = models.CharField(max_length=MAX_CODE_LENGTH, blank=True)
    fuel = models.CharField(
        max_length=MAX_CODE_LENGTH, blank=True, help_text="For Mindanao's interim administered prices."
    )
    inferred = models.BooleanField(
        default=False,
        db_default=False,
        editable=False,
        help_text="It follows the market operator's files, until someone edits it or loads one in its place.",
    )

    class Meta(Dated.Meta):
        ordering = ["resource__code", F("valid_from").asc(nulls_first=True)]
        constraints = [
            *Dated.Meta.constraints,
            no_overlap_constraint(
                "resource",
                "one_owner_at_a_time",
                "These days overlap another registration of the resource. End that one first.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.resource} under {self.participant} {self.days_in_words()}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.inferred = False  # inference writes in bulk, so a person entered this
        super().save(*args, **kwargs)

    def clean(self) -> None:
        super().clean()
        self.fuel = self.fuel.lower()
        if self.min_mw is not None and self.max_mw is not None and self.min_mw > self.max_mw:
            raise ValidationError({"min_mw": f"{self.min_mw} is above the maximum, {self.max_mw}."})
        if self.node and self.region and self.node.region != self.region:
            raise ValidationError({"node": f"Node {self.node} is in {self.node.region}, not in {self.region}."})
        if self.capacity_mwh is not None and self.kind != Kind.STORAGE:
            raise ValidationError({"capacity_mwh": "Only storage has a capacity in MWh."})
        if self.governor_breakpoint_mw is not None and self.governor_response_mw is None:
            raise ValidationError({"governor_breakpoint_mw": "A breakpoint needs the governor's response."})
        if self.scheduling != Scheduling.SCHEDULED and self.kind != Kind.GENERATOR:
            raise ValidationError({"scheduling": f"Only a generator can be {self.scheduling}."})
        if self.participant_id and (last := self.participant.valid_to) and self.last_day > last:
            refusal = f"{self.participant} is registered only until {last}. End this by then, or extend that."
            raise ValidationError({"valid_to": refusal})


@tracked
class Contract(Dated):
    """A bilateral contract. A pair's first BCQ creates it; once it has dates, BCQs outside them are refused.

    A pair renews its contract with another, for later days.
    """

    seller = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    title = models.CharField(max_length=200, blank=True)

    class Meta(Dated.Meta):
        ordering = ["seller__code", "buyer__code", F("valid_from").asc(nulls_first=True)]
        constraints = [
            *Dated.Meta.constraints,
            no_overlap_constraint(
                ("seller", "buyer"),
                "one_contract_at_a_time",
                "These days overlap another contract of the pair. End that one first.",
                deferrable=models.Deferrable.DEFERRED,  # a file may move the day on which two contracts meet
            ),
        ]

    def __str__(self) -> str:
        pair = f"{self.seller} to {self.buyer}"
        return f"{pair} {self.days_in_words()}" if self.valid_from or self.valid_to else pair

    def clean(self) -> None:
        super().clean()
        if self.seller_id and self.seller_id == self.buyer_id:
            raise ValidationError("The seller and the buyer must differ.")


@tracked
class TransmissionRight(Coded, Dated):
    """A financial right to the gap between two resources' ex-ante prices, under the hourly rules."""

    sending = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    receiving = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    mw = models.DecimalField("capacity (MW)", max_digits=12, decimal_places=4, validators=[MinValueValidator(0)])
    loss_percent = models.DecimalField(
        max_digits=7, decimal_places=4, validators=[MinValueValidator(0), MaxValueValidator(100)]
    )
    holder = models.ForeignKey(
        Participant,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Empty: the sending resource's owner.",
    )

    class Meta(Coded.Meta):
        constraints = [*Coded.Meta.constraints, *Dated.Meta.constraints]
