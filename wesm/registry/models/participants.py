"""Models of participants and of their dated terms: VAT statuses and changes of direct member."""

from dataclasses import replace
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import Max

from wesm.core.days import ONE_DAY
from wesm.core.errors import comma_list
from wesm.database.audit_trail import tracked
from wesm.database.days import check_day
from wesm.registry.billing_routes import RouteChange, Routes, route_refusal
from wesm.registry.models.aliases import Recodable

ENDS_TOO_SOON = "{0} is registered only until {0.valid_to}. Choose another."


@tracked
class Participant(Recodable):
    class Vat(models.TextChoices):
        STANDARD = "standard"
        ZERO_RATED = "zero-rated", "Zero-rated"

    name = models.CharField(max_length=200)
    billed_through = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        blank=True,
        related_name="indirect_members",
        help_text="For an indirect member, the direct member whose statement carries its amounts.",
    )
    vat = models.CharField(
        "VAT status",
        max_length=10,
        choices=Vat,
        default=Vat.STANDARD,
        help_text="Before its first dated VAT status, in periods with no final statement yet. "
        "To change it from a day, add a VAT status.",
    )
    address = models.TextField(blank=True, max_length=500)
    tin = models.CharField("TIN", max_length=30, blank=True)
    valid_to = models.DateField(
        "registered until",
        null=True,
        blank=True,
        validators=[check_day],
        help_text="To de-register it, its last trading day. It is still billed for the days up to then.",
    )
    placeholder = models.BooleanField(
        default=False,
        db_default=False,
        help_text="It stands in for an owner that the market operator's files do not name.",
    )

    # Its own terms hold from the start. A file's `valid_from` makes a dated record instead.
    valid_from = None

    def all_codes(self) -> list[str]:
        """Return its code and its former ones, any of which a statement may have."""
        return [self.code, *self.aliases.values_list("code", flat=True)]

    def clean(self) -> None:
        direct = self.billed_through
        if self.pk or direct:
            self._check_route(direct.code if direct else None)
        if direct and self._outlasts(direct):
            raise ValidationError({"billed_through": ENDS_TOO_SOON.format(direct)})
        if self.pk and self.valid_to:
            self._check_end(self.valid_to)

    def _check_route(self, direct: str | None) -> None:
        if self.pk and Participant.objects.filter(pk=self.pk, billed_through=self.billed_through).exists():
            return
        routes, pending, code = current_routes(), pending_route_changes(), self.stored_code()
        new_routes = replace(routes, through={**routes.through, code: direct})
        before, after = routes.blocked_changes(pending), new_routes.blocked_changes(pending)
        if refusal := route_refusal(routes.through, code, direct) or _refusal_if_newly_blocked(before, after):
            raise ValidationError({"billed_through": refusal})

    def _outlasts(self, direct: "Participant") -> bool:
        """Return whether it would still be billed through `direct` after that one's last day."""
        if direct.valid_to is None or (self.valid_to and self.valid_to <= direct.valid_to):
            return False
        moves = DirectMemberChange.objects.filter(participant_id=self.pk, applied=False).exclude(billed_through=direct)
        return not moves.filter(valid_from__lte=min(direct.valid_to, date.max - ONE_DAY) + ONE_DAY).exists()

    def _check_end(self, last: date) -> None:
        owned = self.registrations.exclude(valid_to__lte=last).values_list("resource__code", flat=True)
        joining = DirectMemberChange.objects.filter(billed_through=self, applied=False).select_related("participant")
        members = [*self.indirect_members.all(), *(change.participant for change in joining)]
        if owned:
            refusal = f"{self} owns {comma_list(sorted(set(owned)))} after {last}. Transfer or end each of them first."
        elif staying := sorted({each.code for each in members if each._outlasts(self)}):
            codes = comma_list(staying)
            refusal = f"{self} bills for {codes} after {last}. Enter a change of direct member for each first."
        else:
            return
        raise ValidationError({"valid_to": refusal})


@tracked
class VatStatus(models.Model):
    """A participant's VAT status from a day until its next one."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="vat_statuses")
    vat = models.CharField("VAT status", max_length=10, choices=Participant.Vat)
    valid_from = models.DateField(
        validators=[check_day],
        help_text="A period is billed under the status on its last day, even if it has its final statement.",
    )

    class Meta:
        verbose_name = "VAT status"
        verbose_name_plural = "VAT statuses"
        ordering = ["participant__code", "valid_from"]
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "valid_from"],
                name="one_vat_status_a_day",
                violation_error_message="The participant has a status from this day already. Edit that one.",
            )
        ]

    def __str__(self) -> str:
        return f"{self.participant} {self.vat} from {self.valid_from}"


@tracked
class DirectMemberChange(models.Model):
    """A dated change of billing: a participant is billed through another direct member, or becomes one itself."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    billed_through = models.ForeignKey(
        Participant,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        help_text="Empty: it becomes a direct member.",
    )
    valid_from = models.DateField(validators=[check_day], help_text="Statements issued from this day on follow it.")
    reason = models.CharField(max_length=200)
    applied = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = "change of direct member"
        verbose_name_plural = "changes of direct member"
        ordering = ["-valid_from"]

    def __str__(self) -> str:
        return f"{self.participant} through {self.billed_through or 'itself'} from {self.valid_from}"

    def clean(self) -> None:
        if not (self.participant_id and self.valid_from):
            return
        direct, routes, pending = self.billed_through, current_routes(), pending_route_changes()
        # One that has taken effect can no longer be edited, so another of its day may follow it to correct it.
        if any(each.number != self.pk and self._is_same_day_as(each) for each in pending):
            clash = f"{self.participant} has a change from this day already. Edit that one."
            raise ValidationError({"valid_from": clash})
        change = RouteChange(self.pk, self.participant.code, direct.code if direct else None, self.valid_from)
        after = routes.blocked_changes([*(each for each in pending if each.number != self.pk), change])
        refusal = route_refusal({}, change.participant, change.direct)
        if not refusal and change in after:
            refusal = f"On {change.day}: {after[change]}"
        if not refusal and direct and not routes.is_superseded(change) and self._outlasts(direct):
            refusal = ENDS_TOO_SOON.format(direct)
        if refusal := refusal or _refusal_if_newly_blocked(routes.blocked_changes(pending), after):
            raise ValidationError({"billed_through": refusal})

    def deletion_refusal(self) -> str:
        """Return why it cannot be deleted, or nothing if it can."""
        routes, pending = current_routes(), pending_route_changes()
        others = [each for each in pending if each.number != self.pk]
        return _refusal_if_newly_blocked(routes.blocked_changes(pending), routes.blocked_changes(others))

    def _is_same_day_as(self, change: RouteChange) -> bool:
        return (change.participant, change.day) == (self.participant.code, self.valid_from)

    def _outlasts(self, direct: Participant) -> bool:
        return direct.valid_to is not None and (self.valid_from > direct.valid_to or self.participant._outlasts(direct))


def current_routes() -> Routes:
    applied: Any = DirectMemberChange.objects.filter(applied=True).order_by().values_list("participant__code")
    through = dict(Participant.objects.values_list("code", "billed_through__code"))
    return Routes(through, dict(applied.annotate(Max("valid_from"))))


def pending_route_changes() -> list[RouteChange]:
    """Return the changes of direct member that have not taken effect."""
    pending = DirectMemberChange.objects.filter(applied=False)
    rows = pending.values_list("pk", "participant__code", "billed_through__code", "valid_from")
    return [RouteChange(*row) for row in rows]


def _refusal_if_newly_blocked(before: dict[RouteChange, str], after: dict[RouteChange, str]) -> str:
    """Return a refusal that names a pending change which only `after` blocks, or nothing if there is none."""
    for change in after:
        if change not in before:
            return (
                f"{change.participant} could then not be billed through {change.direct} from {change.day}. "
                "Edit or delete that change of direct member first."
            )
    return ""
