"""Dispatch runs and their results."""

from functools import cached_property
from typing import Any

from django.db import models

from wesm.core.rulesets import RuleSet
from wesm.core.units import COUNT, POWER, PRICE, TOTAL
from wesm.database.append_only import append_only
from wesm.database.locks import Lock
from wesm.database.named_rows import rows_as_dicts
from wesm.jobs.runs import BaseRun, SpanModel
from wesm.registry.models import Node, PinnedCopy, Resource
from wesm.series.models import SeriesField, WideSeries, series_foreign_key


class RunKind(models.TextChoices):
    REAL_TIME = "real-time", "Real-time or ex-ante"
    EX_POST = "ex-post", "Ex-post"
    HOUR_AHEAD = "hour-ahead", "Hour-ahead projection"
    DAY_AHEAD = "day-ahead", "Day-ahead projection"
    WEEK_AHEAD = "week-ahead", "Week-ahead projection"


# The length of each projection's steps.
PROJECTIONS: dict[str, RuleSet] = {
    RunKind.HOUR_AHEAD: RuleSet.FIVE_MINUTE,
    RunKind.DAY_AHEAD: RuleSet.HOURLY,
    RunKind.WEEK_AHEAD: RuleSet.HOURLY,
}


class DispatchRun(BaseRun):
    command_lock = Lock.WAITING_FOR_DISPATCH
    kind = models.CharField(max_length=12, choices=RunKind, default=RunKind.REAL_TIME)
    losses = models.BooleanField(default=True)
    pricing_error = models.TextField(
        "pricing error notice",
        blank=True,
        help_text="Why the prices were in error (§5.3). Such a run replaces prices, and keeps the schedules.",
    )

    def __str__(self) -> str:
        return f"Dispatch run {self.pk}"


EXTRA_ENTRY_FIELDS = {
    "ratings": ("limit_mw",),
    "link directions": ("direction",),
    "overriding limits": ("min_mw", "max_mw"),
}


class DispatchDay(SpanModel):
    """The pinned inputs of a run's trading day, or of its part of one."""

    run = models.ForeignKey(DispatchRun, models.PROTECT, related_name="days")
    standing = models.ForeignKey(PinnedCopy, models.PROTECT, related_name="+", help_text="Network and registration.")
    timed = models.JSONField(help_text="Outages and overriding limits.")
    submissions = models.JSONField(help_text="For each kind of data, the submissions used, weakest first.")

    class Meta:
        indexes = [models.Index(fields=["last_interval", "first_interval"], name="dispatch_days_by_time")]
        triggers = append_only()

    @cached_property
    def master_data(self) -> dict[str, Any]:
        """The pinned network, registration and parameters."""
        return PinnedCopy.shared_content(self.standing_id)

    @cached_property
    def rule_set(self) -> RuleSet:
        return RuleSet(self.master_data["parameters"]["rule_set"])

    def entries(self, name: str) -> list[dict[str, Any]]:
        """Return the entries of one kind in `timed`, as dicts."""
        return rows_as_dicts(self.timed.get(name, ()), ("first", "last", "code", *EXTRA_ENTRY_FIELDS.get(name, ())))

    @property
    def cadence(self) -> RuleSet:
        """Return the rule set whose intervals are as long as the run's steps."""
        return PROJECTIONS.get(self.run.kind, self.rule_set)


class ClearedDay(models.Model):
    """The record that a dispatch day has been cleared. It is stored in one transaction with the day's results."""

    inputs = models.OneToOneField(DispatchDay, models.PROTECT, primary_key=True, related_name="cleared")
    notes = models.JSONField()
    stand_ins = models.JSONField(default=list, help_text="Each interval with no result, and the hour-ahead day for it.")

    class Meta:
        triggers = append_only()


class ClearedSeries(WideSeries):
    day = series_foreign_key(ClearedDay, indexed=True)

    class Meta(WideSeries.Meta):
        abstract = True


class OutcomeSeries(ClearedSeries):
    labels = ()

    cost = SeriesField(TOTAL)
    losses_mw = SeriesField(POWER)
    unserved_mw = SeriesField(POWER)
    excess_mw = SeriesField(POWER)
    economic_gain = SeriesField(TOTAL)
    converged = SeriesField(terms=["no", "yes"])
    passes = SeriesField(COUNT)
    violation_cost = SeriesField(TOTAL, optional=True)  # null from release 0.1.0, whose gain is not net of it


class ScheduleSeries(ClearedSeries):
    labels = ("resource", "product")

    resource = series_foreign_key(Resource, null=True)
    product = models.CharField(max_length=20)

    mw = SeriesField(POWER)


class NodalPriceSeries(ClearedSeries):
    labels = ("node",)

    node = series_foreign_key(Node, null=True)

    price = SeriesField(PRICE)
    energy = SeriesField(PRICE)
    loss = SeriesField(PRICE)
    congestion = SeriesField(PRICE)


class ReservePriceSeries(ClearedSeries):
    labels = ("region", "product")

    region = models.CharField(max_length=10)
    product = models.CharField(max_length=20)

    price = SeriesField(PRICE)
    clearing_price = SeriesField(PRICE)
    opportunity_cost = SeriesField(PRICE)


class FlowSeries(ClearedSeries):
    labels = ("line",)

    line = models.TextField(help_text="The code of a line or a link.")

    mw = SeriesField(POWER)
    loss_mw = SeriesField(POWER)
    shadow_price = SeriesField(PRICE)


class RegionFlowSeries(ClearedSeries):
    labels = ("from_region", "to_region")

    from_region = models.CharField(max_length=10)
    to_region = models.CharField(max_length=10)

    mw = SeriesField(POWER)


class BindingSeries(ClearedSeries):
    labels = ("constraint", "place")

    constraint = models.CharField(max_length=20)
    place = models.TextField()

    limit_mw = SeriesField(POWER)
    shadow_price = SeriesField(PRICE)


class ViolationSeries(ClearedSeries):
    labels = ("constraint", "place")

    constraint = models.CharField(max_length=20)
    place = models.TextField()

    mw = SeriesField(POWER)


class UnconstrainedSeries(ClearedSeries):
    """The solution with no limits on lines, for the resources of a group in which a mesh is congested (§6.3.1)."""

    labels = ("resource",)

    resource = series_foreign_key(Resource, null=True)

    price = SeriesField(PRICE)
    mw = SeriesField(POWER)


class BidSeries(ClearedSeries):
    """The part of a bidder's withdrawal that is its demand bid, and pays the nodal price. Hourly rules only."""

    labels = ("resource",)
    resource = series_foreign_key(Resource, null=True)
    mw = SeriesField(POWER)


class StoredEnergySeries(ClearedSeries):
    labels = ("resource",)
    resource = series_foreign_key(Resource, null=True)
    stored_mwh = SeriesField(POWER)
