"""Models of a member's securities, and of what is required of it."""

from datetime import date
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models

from wesm.core.units import pesos
from wesm.database.audit_trail import tracked
from wesm.registry.base import Coded, Dated, no_overlap_constraint
from wesm.registry.models import Participant


@tracked
class Security(Coded, Dated):
    """What a member has lodged to cover what it owes. A payment may be drawn from it."""

    class Kind(models.TextChoices):
        CASH = "cash"
        BOND = "bond"
        LETTER_OF_CREDIT = "letter-of-credit", "Letter of credit"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    amount = models.DecimalField(
        "amount (₱)", max_digits=16, decimal_places=2, validators=[MinValueValidator(0)], help_text="Before any draw."
    )

    class Meta(Coded.Meta):
        verbose_name_plural = "securities"
        constraints = [*Coded.Meta.constraints, *Dated.Meta.constraints]

    def clean(self) -> None:
        super().clean()
        draws = list(self.draws.select_related("statement")) if self.pk else []
        for draw in draws:
            if cause := self.draw_refusal_reason(draw.statement.participant_id, draw.paid_on):
                raise ValidationError(f"A payment was drawn from it on {draw.paid_on}, and now {cause}.")
        drawn = -sum((draw.amount for draw in draws), Decimal(0))
        if isinstance(self.amount, Decimal) and drawn and self.amount < drawn:
            raise ValidationError({"amount": f"{pesos(drawn)} has been drawn from {self}, so it cannot be less."})

    def draw_refusal_reason(self, participant: int, day: date) -> str:
        """Return why the participant, by number, cannot draw on it that day, or an empty string if it can."""
        if self.participant_id != participant:
            return f"{self} is another member's security"
        if not self.first_day <= day <= self.last_day:
            return f"{self} is not valid on {day}: it holds {self.days_in_words()}"
        return ""


@tracked
class RequiredSecurity(Dated):
    """The security that the operator requires of a member, in place of what its purchases call for."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    amount = models.DecimalField("amount (₱)", max_digits=16, decimal_places=2, validators=[MinValueValidator(0)])
    reason = models.CharField(max_length=200, blank=True)

    class Meta(Dated.Meta):
        verbose_name_plural = "required securities"
        ordering = ["participant__code", models.F("valid_from").asc(nulls_first=True)]
        constraints = [
            *Dated.Meta.constraints,
            no_overlap_constraint(
                "participant",
                "one_requirement_at_a_time",
                "These days overlap another of the member. End that one first.",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.participant} {self.days_in_words()}"
