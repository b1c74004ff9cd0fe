"""Building blocks for registration models."""

from datetime import date, datetime
from typing import Any, Self

from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import BigIntegerRangeField, DateRangeField, RangeOperators
from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Func, Q, Value
from django.db.models.functions import Upper

from wesm.core.calendar import INTERVAL_MINUTES, YEARS, Span, aware_end_of, interval_ending
from wesm.core.days import Days
from wesm.core.errors import WesmError

MAX_CODE_LENGTH = 64


def check_code(code: str) -> None:
    if code.startswith(("=", "+", "-", "@")):  # a spreadsheet would take an exported code for a formula
        raise ValidationError("A code cannot start with =, +, - or @.")
    if not code.isprintable():
        raise ValidationError("A code cannot hold a line break, a tab or another invisible character.")


class Coded(models.Model):
    """The base of records that files identify by a case-insensitive code."""

    code = models.CharField(max_length=MAX_CODE_LENGTH, validators=[check_code])

    class Meta:
        abstract = True
        ordering = ["code"]
        constraints = [
            models.UniqueConstraint(
                Upper("code"), name="%(class)s_code_is_unique", violation_error_message="This code is already taken."
            )
        ]

    def __str__(self) -> str:
        return self.code

    @classmethod
    def former_codes(cls) -> dict[str, str]:
        """Return the present code for each former one, which is in upper case."""
        return {}

    @classmethod
    def present_code(cls, code: str) -> str:
        """Return the code that has replaced this one, or else this one."""
        return cls.former_codes().get(code.upper(), code)


class DatedQuerySet(models.QuerySet):
    def on(self, day: date) -> Self:
        return self.during(Days(day, day))

    def during(self, days: Days) -> Self:
        """Return those that are in force on any of the days."""
        return self.exclude(valid_from__gt=days.last).exclude(valid_to__lt=days.first)


class Dated(models.Model):
    """The base of records that are in force over a range of trading days."""

    valid_from = models.DateField(null=True, blank=True, help_text="The first trading day. Empty: from the start.")
    valid_to = models.DateField(null=True, blank=True, help_text="The last trading day. Empty: with no end.")

    objects = DatedQuerySet.as_manager()

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                condition=Q(valid_to__gte=F("valid_from")),
                name="%(class)s_ends_after_it_starts",
                violation_error_message="The last day is before the first.",
            )
        ]

    def clean(self) -> None:
        if self.last_day < self.first_day:
            raise ValidationError({"valid_to": f"{self.valid_to} is before the first day, {self.valid_from}."})

    @property
    def first_day(self) -> date:
        return self.valid_from or date.min

    @property
    def last_day(self) -> date:
        return self.valid_to or date.max

    @property
    def days(self) -> Days:
        return Days(self.first_day, self.last_day)

    def overlaps(self, other: "Dated") -> bool:
        return self.days.overlaps(other.days)

    def days_in_words(self) -> str:
        return f"from {self.valid_from or 'the start'} " + (f"to {self.valid_to}" if self.valid_to else "with no end")


def check_interval_end(end: datetime) -> None:
    try:
        interval_ending(end)
    except ValueError as error:
        raise ValidationError(f"This {error}.") from error


def check_period_name(name: str) -> None:
    try:
        Span.of_period(name)
    except WesmError as error:
        raise ValidationError(str(error)) from error


class TimedQuerySet(models.QuerySet):
    def within(self, span: Span) -> Self:
        touching = self.filter(first_interval__lte=aware_end_of(span.last), last_interval__gte=aware_end_of(span.first))
        return touching.order_by("first_interval", "pk")


class Timed(models.Model):
    """The base of records that are in force over a range of intervals, each named by its end."""

    first_interval = models.DateTimeField(validators=[check_interval_end], help_text="Its end, in Philippine time.")
    last_interval = models.DateTimeField(validators=[check_interval_end], help_text="Its end, in Philippine time.")

    objects = TimedQuerySet.as_manager()

    class Meta:
        abstract = True
        ordering = ["-first_interval"]

    def clean(self) -> None:
        if self.first_interval and self.last_interval and self.last_interval < self.first_interval:
            raise ValidationError({"last_interval": "The last interval is before the first."})

    def has_span(self) -> bool:
        """Return whether both ends are valid interval ends. On a form they may still be missing or wrong."""
        ends = (self.first_interval, self.last_interval)
        return all(end and end.minute % INTERVAL_MINUTES == end.second == 0 and end.year in YEARS for end in ends)

    @property
    def span(self) -> Span:
        return Span(interval_ending(self.first_interval), interval_ending(self.last_interval))

    def as_pin_entry(self, **details: Any) -> dict[str, Any]:
        """Return the record as a run pins it: its first and last intervals, with the details."""
        return {"first": self.span.first, "last": self.span.last, **details}


def megawatt_field(name: str, help_text: str = "", **options: Any) -> Any:
    """Return a model field for an optional quantity of power, in MW."""
    return models.DecimalField(
        name, max_digits=12, decimal_places=4, null=True, blank=True, help_text=help_text, **options
    )


def closed_range(function: str, first: str, last: str, field: models.Field) -> Func:
    return Func(first, last, Value("[]"), function=function, output_field=field)


def id_as_range(key: str) -> Func:
    """Return a range of one id, to test equality in an exclusion constraint without the btree_gist extension."""
    return closed_range("int8range", key, key, BigIntegerRangeField())


def no_overlap_constraint(key: str | tuple[str, ...], name: str, message: str, **options: Any) -> ExclusionConstraint:
    """Return a constraint that keeps the days of `Dated` records with the same `key` from overlapping."""
    days = closed_range("daterange", "valid_from", "valid_to", DateRangeField())
    ranges = [*map(id_as_range, [key] if isinstance(key, str) else key), days]
    expressions = [(each, RangeOperators.OVERLAPS) for each in ranges]
    return ExclusionConstraint(name=name, violation_error_message=message, expressions=expressions, **options)
