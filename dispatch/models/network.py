"""The network, and the system operator's constraints on it."""

import re
from decimal import Decimal
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from dispatch.engine.market import RESERVES
from wesm.database.audit_trail import tracked
from wesm.registry.base import Coded, Dated, Timed, megawatt_field
from wesm.registry.models import Node, Participant, Resource

NOT_NEGATIVE = [MinValueValidator(0)]


def limit_field(name: str) -> Any:
    return models.DecimalField(name, max_digits=12, decimal_places=4, validators=NOT_NEGATIVE)


def require_exactly_one(record: models.Model, *names: str) -> None:
    if sum(getattr(record, f"{name}_id") is not None for name in names) != 1:
        raise ValidationError(f"Name exactly one of {', '.join(names)}.")


def angle_field(name: str) -> Any:
    help_text = "The from node's, less the to node's. Empty: no limit."
    return models.DecimalField(name, max_digits=16, decimal_places=12, null=True, blank=True, help_text=help_text)


def parse_flow_prices(text: str) -> tuple[tuple[float, float], ...]:
    """Return each price in a text such as "5 8@100", with the flow from which it holds. Raise for any other text."""
    if not text.strip():
        return ()
    number = r"-?[0-9]{1,7}(\.[0-9]+)?"
    if not re.fullmatch(rf"{number}(\s+{number}@{number})*", text.strip()):
        raise ValidationError({"flow_prices": "Give a price, and then any further ones as price@MW, such as 5 8@100."})
    words = (word.partition("@") for word in text.split())
    steps = tuple((float(price), float(mw or "-inf")) for price, _, mw in words)
    if any(before[0] > after[0] or before[1] >= after[1] for before, after in pairwise(steps)):
        raise ValidationError({"flow_prices": "The prices must rise with the flow."})
    return steps


class Branch(Coded, Dated):
    from_node = models.ForeignKey(Node, models.PROTECT, related_name="+")
    to_node = models.ForeignKey(Node, models.PROTECT, related_name="+")

    class Meta(Coded.Meta):
        abstract = True
        constraints = [*Coded.Meta.constraints, *Dated.Meta.constraints]

    def clean(self) -> None:
        super().clean()
        if self.from_node_id and self.from_node_id == self.to_node_id:
            raise ValidationError({"to_node": f"Both ends are at node {self.to_node}."})


@tracked
class Line(Branch):
    """A line or a transformer."""

    r = models.DecimalField(
        "resistance", max_digits=16, decimal_places=12, validators=NOT_NEGATIVE, help_text="Per unit on 100 MVA."
    )
    x = models.DecimalField("reactance", max_digits=16, decimal_places=12, help_text="Per unit on 100 MVA.")
    limit_mw = megawatt_field("limit (MW)", "Empty: no limit.", validators=NOT_NEGATIVE)
    contingency_limit_mw = megawatt_field("contingency limit (MW)", "Empty: the normal limit.", validators=NOT_NEGATIVE)
    contingency = models.BooleanField(default=False, help_text="Its loss must be survived.")
    shift_degrees = models.DecimalField("phase shift (degrees)", max_digits=16, decimal_places=12, default=0)
    local = models.BooleanField(default=False, help_text="Its limit never counts as congestion for substitution.")
    charging = models.DecimalField(
        max_digits=16, decimal_places=12, default=0, help_text="Per unit, for the AC power flow."
    )
    tap = models.DecimalField(
        max_digits=16,
        decimal_places=12,
        default=1,
        validators=[MinValueValidator(Decimal("0.1"))],
        help_text="The reactance above is multiplied by it already.",
    )
    min_angle_degrees = angle_field("minimum angle (degrees)")
    max_angle_degrees = angle_field("maximum angle (degrees)")

    def clean(self) -> None:
        super().clean()
        if self.x == 0:
            raise ValidationError({"x": f"The reactance of {self.code} is 0, and it must not be."})
        least, most = self.min_angle_degrees, self.max_angle_degrees
        if least is not None and most is not None and least > most:
            raise ValidationError({"min_angle_degrees": f"The minimum angle of {self.code} is above its maximum."})


@tracked
class Link(Branch):
    forward_mw = limit_field("forward limit (MW)")
    reverse_mw = limit_field("reverse limit (MW)")
    loss_percent = models.DecimalField(
        max_digits=6, decimal_places=4, validators=[*NOT_NEGATIVE, MaxValueValidator(50)]
    )
    min_mw = megawatt_field("minimum flow (MW)", "Either way, while it carries anything.", validators=NOT_NEGATIVE)
    idle_minutes = models.PositiveSmallIntegerField(
        default=0, validators=[MaxValueValidator(1440)], help_text="Before it can reverse."
    )
    must_flow_mw = megawatt_field("must flow (MW)", "The least that it always sends. Negative: in reverse.")
    fixed_loss_mw = megawatt_field("fixed loss (MW)", "At the to node, whatever it carries.", validators=NOT_NEGATIVE)
    flow_prices = models.CharField(
        max_length=500,
        blank=True,
        default="",
        help_text="PHP/MWh for one more MW forward. 5 8@100 is 5, and 8 from 100 MW.",
    )

    class Meta(Branch.Meta):
        verbose_name = "HVDC link"

    def clean(self) -> None:
        super().clean()
        parse_flow_prices(self.flow_prices)
        most = self.forward_mw if (self.must_flow_mw or 0) > 0 else self.reverse_mw
        if self.must_flow_mw and most is not None and abs(self.must_flow_mw) > most:
            raise ValidationError({"must_flow_mw": f"{self.code} cannot be made to carry more than its limit."})


@tracked
class BranchGroup(Coded, Dated):
    """A limit on the sum of several lines' flows."""

    limit_mw = limit_field("limit (MW)")
    reverse_limit_mw = megawatt_field("reverse limit (MW)", "Empty: the same.", validators=NOT_NEGATIVE)

    class Meta(Coded.Meta):
        constraints = [*Coded.Meta.constraints, *Dated.Meta.constraints]


@tracked
class GroupLine(models.Model):
    group = models.ForeignKey(BranchGroup, models.CASCADE, related_name="members")
    line = models.ForeignKey(Line, models.PROTECT, related_name="+")
    factor = models.DecimalField(
        max_digits=16, decimal_places=12, default=1, help_text="−1 for a line drawn against the group's direction."
    )

    class Meta:
        verbose_name = "branch group line"
        constraints = [models.UniqueConstraint(fields=["group", "line"], name="a_line_once_a_group")]

    def __str__(self) -> str:
        return f"{self.line} in {self.group}"


@tracked
class Contingency(Coded, Dated):
    """The loss of several lines at once, which must be survived (§4.8.3 c)."""

    class Meta(Coded.Meta):
        verbose_name_plural = "contingencies"
        constraints = [*Coded.Meta.constraints, *Dated.Meta.constraints]


@tracked
class ContingencyLine(models.Model):
    contingency = models.ForeignKey(Contingency, models.CASCADE, related_name="members")
    line = models.ForeignKey(Line, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["contingency", "line"], name="a_line_once_a_contingency")]

    def __str__(self) -> str:
        return f"{self.line} in {self.contingency}"


@tracked
class ProviderCap(Coded, Dated):
    """The most of one reserve that a provider, or a class of providers, may be awarded (Appendix A §2.4)."""

    product = models.CharField(max_length=20, choices=[(product.value, product.value) for product in RESERVES])
    cap_mw = limit_field("cap (MW)")

    class Meta(Coded.Meta):
        constraints = [*Coded.Meta.constraints, *Dated.Meta.constraints]


@tracked
class CapMember(models.Model):
    """A member of a provider cap: one resource, or all of a participant's."""

    cap = models.ForeignKey(ProviderCap, models.CASCADE, related_name="members")
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, blank=True, related_name="+")
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        verbose_name = "provider cap member"

    def __str__(self) -> str:
        return f"{self.participant or self.resource} in {self.cap}"

    def clean(self) -> None:
        require_exactly_one(self, "participant", "resource")


@tracked
class Outage(Timed):
    line = models.ForeignKey(Line, models.PROTECT, null=True, blank=True, related_name="+")
    link = models.ForeignKey(Link, models.PROTECT, null=True, blank=True, related_name="+")
    resource = models.ForeignKey(Resource, models.PROTECT, null=True, blank=True, related_name="+")
    reason = models.CharField(max_length=200, blank=True)

    def __str__(self) -> str:
        return f"{self.line or self.link or self.resource} out, {self.span.in_words()}"

    def clean(self) -> None:
        super().clean()
        require_exactly_one(self, "line", "link", "resource")


@tracked
class LineRating(Timed):
    """A temporary rating that replaces a line's own limit. Of two that overlap, the later start holds."""

    line = models.ForeignKey(Line, models.PROTECT, related_name="+")
    limit_mw = limit_field("rating (MW)")
    ex_post_only = models.BooleanField("ex-post only", default=False, help_text="It was not known ex ante.")

    def __str__(self) -> str:
        return f"{self.line} at {self.limit_mw} MW, {self.span.in_words()}"


@tracked
class LinkRating(Timed):
    """Temporary limits that replace an HVDC link's own. Of two that overlap, the later start holds."""

    link = models.ForeignKey(Link, models.PROTECT, related_name="+")
    forward_mw = limit_field("forward rating (MW)")
    reverse_mw = limit_field("reverse rating (MW)")
    ex_post_only = models.BooleanField("ex-post only", default=False, help_text="It was not known ex ante.")

    def __str__(self) -> str:
        return f"{self.link} at {self.forward_mw} MW forward and {self.reverse_mw} in reverse, {self.span.in_words()}"


@tracked
class LinkSchedule(Timed):
    """An HVDC link's direction, as fixed by the system operator. It needs no idle time (Appendix A §2.6.10)."""

    link = models.ForeignKey(Link, models.PROTECT, related_name="+")
    direction = models.CharField(max_length=7, choices=[("forward", "Forward"), ("reverse", "Reverse")])

    def __str__(self) -> str:
        return f"{self.link} {self.direction}, {self.span.in_words()}"


@tracked
class ErroneousConstraint(Timed):
    """A limit that bound only because an input was wrong, and so calls for no price substitution (§6.2.2 a)."""

    line = models.ForeignKey(Line, models.PROTECT, null=True, blank=True, related_name="+")
    group = models.ForeignKey(BranchGroup, models.PROTECT, null=True, blank=True, related_name="+")
    reason = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"{self.line or self.group}, {self.span.in_words()}"

    def clean(self) -> None:
        super().clean()
        require_exactly_one(self, "line", "group")
