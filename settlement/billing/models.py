from django.db import models

from wesm.calendar import Span
from wesm.history import tracked
from wesm.registry.base import check_period_name


@tracked
class BillingPeriod(models.Model):
    """From the 26th to the 25th. The first document for a period creates it."""

    name = models.CharField(
        max_length=7, unique=True, validators=[check_period_name], help_text="The month it ends in, as in 2026-06."
    )
    notice = models.TextField(blank=True, max_length=1000, help_text="Printed on the period's statements.")

    class Meta:
        ordering = ["-name"]

    def __str__(self) -> str:
        return self.name

    @property
    def span(self) -> Span:
        return Span.of_period(self.name)
