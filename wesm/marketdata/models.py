"""Models for submissions, their original files and checksums, and the interval series in them."""

from collections.abc import Iterable
from typing import ClassVar, Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models.functions import Coalesce

from wesm.core.calendar import STANDING, Span, merged_spans
from wesm.core.errors import comma_list
from wesm.core.terms import Flag
from wesm.core.units import ENERGY, POWER, PRICE
from wesm.database.append_only import AppendOnlyModel
from wesm.registry.models import Resource
from wesm.series.models import ALL_NULL, SeriesField, WideSeries, method_field, series_foreign_key


class Rank(models.IntegerChoices):
    """A submission's precedence. It supersedes earlier ones of its own rank, and all those of a lower rank."""

    HOUR_AHEAD = 0, "provisional (hour-ahead)"
    RTD = 1, "provisional (RTD)"
    DIPCER = 2, "provisional (DIPCER)"
    FINAL = 3, "final"


class SubmissionQuerySet(models.QuerySet):
    def not_withdrawn(self) -> Self:
        return self.filter(withdrawal=None)

    def without_overlays(self) -> Self:
        return self.filter(overlay=False)

    def by_precedence(self) -> Self:
        """Order them so that each supersedes those before it."""
        return self.order_by("rank", Coalesce("repeats_of", "pk"), "pk")


class Submission(AppendOnlyModel):
    """One file, as it was loaded. A correction is a new submission."""

    file_name = models.TextField()
    holds = models.TextField()
    rank = models.SmallIntegerField(choices=Rank, default=Rank.FINAL)
    submitted_by = models.TextField()
    submitted_at = models.DateTimeField()
    size = models.BigIntegerField("size (bytes)")
    checksum = models.CharField("SHA-256", max_length=64)
    why = models.TextField(blank=True)
    repeats_recorded = models.BooleanField(default=False, help_text="Release 0.1.0 kept no note of them.")
    repeats_of = models.ForeignKey(
        "self",
        models.PROTECT,
        null=True,
        related_name="+",
        help_text="It holds values which that one repeated from a file since withdrawn, and ranks as that one does.",
    )
    overlay = models.BooleanField(
        default=False, db_default=False, help_text="Only a what-if used it. It is stored withdrawn, so it never counts."
    )

    objects = SubmissionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.file_name} (submission {self.pk})"

    @property
    def withdrawn(self) -> bool:
        return hasattr(self, "withdrawal")

    @property
    def status(self) -> str:
        return "overlay" if self.overlay else "withdrawn" if self.withdrawn else "loaded"

    @property
    def days(self) -> str:
        """The trading days for which it stored values, in words."""
        return days_in_words(each.first_interval for each in self.seals.all())


def days_in_words(first_intervals: Iterable[int]) -> str:
    firsts = set(first_intervals)
    days = merged_spans(Span.day_containing(first) for first in firsts - {STANDING})
    return comma_list([*["standing values"] * (STANDING in firsts), *map(str, days)], 4)


class Withdrawal(AppendOnlyModel):
    """The record that a submission was withdrawn. From then on its values are not in force."""

    submission = models.OneToOneField(Submission, models.PROTECT, primary_key=True)
    withdrawn_by = models.TextField()
    withdrawn_at = models.DateTimeField()
    why = models.TextField()


class Repeat(AppendOnlyModel):
    """Where, on one day, a submission gave the same values that an earlier one, its source, had stored."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+")
    source = models.ForeignKey(Submission, models.PROTECT, related_name="+")
    series = models.CharField(max_length=60)
    first_interval = models.IntegerField()
    spans = models.JSONField(help_text="By column: the key, and its first and last intervals.")


class OriginalPart(AppendOnlyModel):
    """A piece of a submission's file, compressed with Zstandard. The pieces are in order of id."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="parts")
    size = models.IntegerField()
    content = models.BinaryField()


class Seal(AppendOnlyModel):
    """A checksum of what a submission stored for one day, by which `verify` sees any later change."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="seals")
    series = models.CharField(max_length=60)
    first_interval = models.IntegerField(db_index=True)
    columns = models.JSONField()
    checksum = models.CharField(max_length=40)


class Coverage(models.Model):
    """A record of which intervals of a day have one kind of data. Loading updates it, so pages need not read series."""

    series = models.CharField(max_length=60)
    day = models.DateField()
    whole = ArrayField(models.TextField(), default=list, help_text="The resources with every interval.")
    partial = models.JSONField(default=dict, help_text="For the others, a bit for each interval, in hexadecimal.")
    changed_at = models.DateTimeField()
    rehearsed = models.BooleanField(
        default=False, db_default=False, help_text="A what-if's own copy, which is rolled back. It locks no real row."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["day", "series"], condition=models.Q(rehearsed=False), name="one_coverage_a_day"
            )
        ]


class SubmittedSeries(WideSeries):
    # With the interval, the labels that say which earlier value a new one replaces.
    key: ClassVar[tuple[str, ...]]
    # Labels that tell apart the rows of one value, if it has several.
    piece: ClassVar[tuple[str, ...]] = ()

    submission = series_foreign_key(Submission, checked=False)

    class Meta(WideSeries.Meta):
        abstract = True
        indexes = [models.Index(fields=["first_interval", "submission", "length"], name="%(class)s_by_time")]


class ResourceSeries(SubmittedSeries):
    labels = key = ("resource",)

    resource = series_foreign_key(Resource, checked=False, null=True)

    class Meta(SubmittedSeries.Meta):
        abstract = True


class PriceSeries(ResourceSeries):
    max_intervals = 144

    price = SeriesField(PRICE)
    schedule = SeriesField(POWER)
    loss = SeriesField(PRICE)
    congestion = SeriesField(PRICE)
    flag = SeriesField(terms=list(Flag), optional=True)
    unconstrained_price = SeriesField(PRICE, optional=True)
    constrained_on = SeriesField(POWER, optional=True)
    bid = SeriesField(POWER, optional=True)  # of a withdrawal, what is a cleared demand bid


class ExPostPriceSeries(ResourceSeries):
    """Ex-post prices under the hourly rules. Appendix E takes them as history too."""

    price = SeriesField(PRICE)
    schedule = SeriesField(POWER, optional=True)
    flag = SeriesField(terms=list(Flag), optional=True)
    bid = SeriesField(POWER, optional=True)


class AwardSeries(SubmittedSeries):
    """Reserve that was bought and, under the hourly rules, the energy that it then delivered."""

    labels = key = ("resource", "product")
    resource = series_foreign_key(Resource, checked=False, null=True)
    product = models.CharField(max_length=20)
    awarded = SeriesField(POWER)
    clearing_price = SeriesField(PRICE)
    delivered = SeriesField(ENERGY)


class ReserveContractSeries(SubmittedSeries):
    """Reserve that is under contract to its buyer, and so is paid outside the market."""

    labels = key = ("resource", "product")
    resource = series_foreign_key(Resource, checked=False, null=True)
    product = models.CharField(max_length=20)
    contracted = SeriesField(POWER)


class MeterSeries(ResourceSeries):
    metered = SeriesField(ENERGY)
    method = method_field()

    class Meta(ResourceSeries.Meta):
        indexes = [
            *ResourceSeries.Meta.indexes,
            models.Index(
                fields=["first_interval"], condition=~models.Q(method=ALL_NULL), name="estimated_meter_values"
            ),
        ]


class CheckMeterSeries(ResourceSeries):
    """The readings of a second meter, which are never billed."""

    checked = SeriesField(ENERGY)


class SnapshotSeries(ResourceSeries):
    snapshot = SeriesField(POWER)


class IncidentalSeries(ResourceSeries):
    """Energy produced in providing ancillary services (§8.3.5)."""

    incidental = SeriesField(ENERGY)


class BindingLineSeries(SubmittedSeries):
    """Binding lines' limits and shadow prices, used to name the causes of congestion in reports."""

    labels = key = ("line",)

    line = models.TextField()

    limit = SeriesField(POWER)
    shadow_price = SeriesField(PRICE, optional=True)  # the market operator publishes none


class BcqSeries(SubmittedSeries):
    key = ("seller", "buyer")
    labels = (*key, "reference")

    seller = series_foreign_key(Resource, checked=False, null=True)
    buyer = series_foreign_key(Resource, checked=False, null=True)
    reference = series_foreign_key(Resource, checked=False, null=True)
    quantity = SeriesField(ENERGY)
    line_rental_payer = SeriesField(terms=["buyer", "seller"])


class ExchangeSeries(SubmittedSeries):
    """Power flows between regions, stored from north to south, whichever way the file had them."""

    labels = key = ("from_region", "to_region")

    from_region = models.CharField(max_length=10)
    to_region = models.CharField(max_length=10)

    mw = SeriesField(POWER)
