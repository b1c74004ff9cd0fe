"""Series of offers, forecasts, reserve requirements and states of charge.

What is submitted for each interval. A standing value that holds from the start is stored under the interval
`STANDING`. One with a `valid_from` is in a `Later` series, under the first interval that it holds for.
"""

from django.db import models

from wesm.core.units import COUNT, ENERGY, POWER, PRICE
from wesm.database.append_only import AppendOnlyModel
from wesm.marketdata.models import ResourceSeries, Submission, SubmittedSeries
from wesm.registry.models import Participant, Resource
from wesm.series.models import SeriesField, series_foreign_key


class BaseOfferSeries(SubmittedSeries):
    """One block of an offer or a bid. A later submission replaces all of the offer's blocks."""

    key = ("resource", "product")
    piece = ("block",)
    labels = (*key, *piece)

    resource = series_foreign_key(Resource, checked=False, null=True)
    product = models.CharField(max_length=20)
    block = models.CharField(max_length=10)

    mw = SeriesField(POWER)
    price = SeriesField(PRICE)
    ramp_rate = SeriesField(POWER, optional=True)
    blocks = SeriesField(COUNT)  # so that an offer that only drops a block still differs from the one before

    class Meta(SubmittedSeries.Meta):
        abstract = True


class OfferSeries(BaseOfferSeries):
    pass


class LaterOfferSeries(BaseOfferSeries):
    allows_wide_rows = False  # PostgreSQL finds each key's latest standing value


class ForecastSeries(ResourceSeries):
    forecast = SeriesField(POWER)


class LaterForecastSeries(ResourceSeries):
    allows_wide_rows = False

    forecast = SeriesField(POWER)


class BaseRequirementSeries(SubmittedSeries):
    labels = key = ("region", "product")

    region = models.CharField(max_length=10)
    product = models.CharField(max_length=20)

    required = SeriesField(POWER)
    maximum = SeriesField(POWER, optional=True)

    class Meta(SubmittedSeries.Meta):
        abstract = True


class RequirementSeries(BaseRequirementSeries):
    pass


class LaterRequirementSeries(BaseRequirementSeries):
    allows_wide_rows = False


LATER_SERIES: dict[type[SubmittedSeries], type[SubmittedSeries]] = {
    OfferSeries: LaterOfferSeries,
    ForecastSeries: LaterForecastSeries,
    RequirementSeries: LaterRequirementSeries,
}


class ChargeSeries(ResourceSeries):
    """A storage unit's state of charge at an interval's end."""

    stored = SeriesField(ENERGY)


class OfferOwner(AppendOnlyModel):
    """An owner of a resource for whom a submission's offers or forecasts were sent. They count for no other."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", db_index=False)
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="+", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)

    class Meta(AppendOnlyModel.Meta):
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["submission", "resource", "participant"], name="an_offer_owner_once")
        ]
