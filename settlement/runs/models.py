"""Models for settlement runs, their pinned inputs and their results."""

from typing import Any, Self

from django.db import models

from wesm.core.calendar import Span
from wesm.core.rulesets import RuleSet
from wesm.core.terms import Flag, PriceBasis
from wesm.core.units import AMOUNT, ENERGY, POWER, PRICE, TOTAL, Unit
from wesm.database.append_only import append_only, forbid_insert_when
from wesm.database.locks import Lock
from wesm.database.named_rows import NamedRowsField
from wesm.jobs.runs import BaseRun, SpanModel, Status
from wesm.registry.models import Participant, PinnedCopy, Resource
from wesm.series.models import Series, SeriesField, method_field, series_foreign_key


class DayInputs(SpanModel):
    """The pinned inputs of one trading day, or of a part of it. Runs with the same inputs share the row."""

    digest = models.CharField(max_length=64, unique=True)
    format = models.SmallIntegerField(help_text="Of this record.")
    edition = models.SmallIntegerField(help_text="Of its rule set's formulas.")
    code_version = models.CharField(max_length=100, help_text="The release that first pinned these inputs.")
    estimate_meters = models.BooleanField()
    registration = models.ForeignKey(PinnedCopy, models.PROTECT, related_name="+")
    parameters = models.JSONField()
    submissions = models.JSONField(help_text="For each kind of data, the submissions used, weakest first.")
    notices = models.JSONField(help_text="Interventions, and the tables that price them.")
    history = models.JSONField(help_text="The same for each earlier day that a price may depend on, by day number.")
    claims = models.JSONField(help_text="The approved claims whose last interval is here.")

    class Meta:
        triggers = append_only()

    @property
    def rule_set(self) -> RuleSet:
        return RuleSet(self.parameters["rule_set"])


class SettledDay(models.Model):
    """The result of settling a day's inputs. It is stored in one transaction with its lines, so it is never partial."""

    inputs = models.OneToOneField(DayInputs, models.PROTECT, primary_key=True, related_name="settled")
    # No default, so that a worker still on release 0.1.0, which knows no editions, cannot store a day.
    computed_by = models.CharField(max_length=100, help_text="The release.")
    estimated_values = models.IntegerField()
    keeps_quality = models.BooleanField(
        default=True, db_default=False, help_text="Its lines say which were estimated. Before release 0.3.0 none did."
    )
    provisional_prices = models.IntegerField()
    warnings = models.JSONField()
    short_history = models.JSONField(help_text="The spans with too few earlier prices for the rolling average.")
    claims = models.JSONField(help_text="Each claim's award, and the charges that it makes.")
    reasons = NamedRowsField(
        legacy_order=("kind", "line", "amount", "intervals"), help_text="The surplus by its causes."
    )
    generation = models.JSONField(default=list, help_text="Each interval's sums, for later days' rolling average.")
    generation_key = models.CharField(max_length=64, db_index=True, help_text="The digest of the inputs of those.")

    class Meta:
        triggers = append_only()


class Purpose(models.TextChoices):
    BILLING = "billing"
    DAILY = "daily"  # it is never issued, and never takes a billing run's place
    WHAT_IF = "what-if", "What-if"  # it is found only by its number


REAL_PURPOSES = [(each.value, each.label) for each in (Purpose.BILLING, Purpose.DAILY)]


class RunQuerySet(models.QuerySet):
    def real(self) -> Self:
        """Leave out what-ifs. So must every SQL view of runs, and every query that names no purpose or number."""
        return self.exclude(purpose=Purpose.WHAT_IF)


class Run(BaseRun):
    command_lock = Lock.WAITING_FOR_SETTLEMENT
    purpose = models.CharField(max_length=10, choices=Purpose, default=Purpose.BILLING)
    days = models.ManyToManyField(DayInputs, through="RunDay", related_name="runs")
    revision = models.BigIntegerField(default=0, db_default=0, help_text="Of the change log, when it was pinned.")
    first_input_day = models.DateField(null=True, help_text="The earliest day that any of its pins names.")

    objects = RunQuerySet.as_manager()

    class Meta(BaseRun.Meta):
        verbose_name = "settlement run"

    def __str__(self) -> str:
        return f"Run {self.pk}"

    def settled_days(self) -> models.QuerySet[SettledDay]:
        return SettledDay.objects.filter(inputs__runs=self).defer("generation").order_by("inputs__first_interval")


class RunDay(models.Model):
    run = models.ForeignKey(Run, models.PROTECT, related_name="+")
    inputs = models.ForeignKey(DayInputs, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["run", "inputs"], name="a_day_once_a_run")]
        triggers = [
            *append_only(),
            forbid_insert_when("SELECT status = 'finished' FROM runs_run WHERE id = NEW.run_id"),
        ]


class WhatIf(models.Model):
    """A what-if on some files: the run that they would give, and the one that the data in force gave."""

    after = models.OneToOneField(Run, models.PROTECT, primary_key=True, related_name="what_if")
    before = models.ForeignKey(Run, models.PROTECT, related_name="+")
    name = models.TextField()
    files = models.JSONField(help_text="The name of each, what it holds, and its submission if it changed anything.")
    dispatched = models.BooleanField()
    notes = models.JSONField(help_text="What can have no effect and why, and other warnings.")

    class Meta:
        verbose_name = "what-if"
        ordering = ["-pk"]
        default_permissions = ()
        triggers = append_only()

    def __str__(self) -> str:
        return f"What-if {self.pk}"

    @property
    def span(self) -> Span:
        return self.after.span

    @property
    def deciding_run(self) -> Run:
        """The run whose status is the what-if's: one that has not finished, if there is one."""
        return self.before if self.after.status == Status.FINISHED != self.before.status else self.after


class SettledSeries(Series):
    """The base of the series that hold a settled day's results.

    Its foreign keys are not checked row by row: the day's totals hold the same keys, and those are checked.
    """

    day = series_foreign_key(SettledDay, indexed=True, checked=False)

    class Meta(Series.Meta):
        abstract = True


class LineSeries(SettledSeries):
    """A resource's line items. The energy amount is gross + contracts; less its other parts, it is the energy part."""

    labels = ("resource", "participant")
    max_intervals = 96

    resource = series_foreign_key(Resource, checked=False)
    participant = series_foreign_key(Participant, checked=False)

    price = SeriesField(PRICE)
    loss = SeriesField(PRICE)
    congestion = SeriesField(PRICE)
    flag = SeriesField(terms=list(Flag))
    price_change = SeriesField(PRICE, optional=True)  # from the raw price, if there was one; mostly a single 0
    schedule = SeriesField(POWER, optional=True)
    metered = SeriesField(ENERGY)
    method = method_field()

    gross = SeriesField(AMOUNT)
    contracts = SeriesField(AMOUNT)
    loss_part = SeriesField(AMOUNT)
    congestion_part = SeriesField(AMOUNT)
    spot_loss_term = SeriesField(AMOUNT)
    spot_congestion_term = SeriesField(AMOUNT)
    nss_loss = SeriesField(AMOUNT)
    nss_congestion = SeriesField(AMOUNT)
    nss_pro_rata = SeriesField(AMOUNT)
    market_fee = SeriesField(AMOUNT)

    class Meta(SettledSeries.Meta):
        indexes = [models.Index(fields=["participant", "day"], name="lines_by_participant")]


class HourlyLineSeries(SettledSeries):
    """Line items under the hourly rules. `price` is the ex-ante one."""

    labels = ("resource", "participant")
    resource = series_foreign_key(Resource, checked=False)
    participant = series_foreign_key(Participant, checked=False)
    price = SeriesField(PRICE)
    ex_post_price = SeriesField(PRICE)
    loss = SeriesField(PRICE)
    congestion = SeriesField(PRICE)
    flag = SeriesField(terms=list(Flag))
    price_change = SeriesField(PRICE, optional=True)
    schedule = SeriesField(POWER, optional=True)
    metered = SeriesField(ENERGY)
    method = method_field()
    contracted = SeriesField(ENERGY)  # bought less sold
    traded = SeriesField(ENERGY)  # at the ex-ante price
    imbalance = SeriesField(ENERGY)
    delivered = SeriesField(ENERGY)  # as reserve
    ex_ante = SeriesField(AMOUNT)
    ex_post = SeriesField(AMOUNT)
    regulation_payment = SeriesField(AMOUNT)
    regulation_recovery = SeriesField(AMOUNT)
    contingency_payment = SeriesField(AMOUNT)
    contingency_recovery = SeriesField(AMOUNT)
    reserve_energy = SeriesField(AMOUNT)
    line_rental = SeriesField(AMOUNT)
    transmission_right = SeriesField(AMOUNT)
    nss_pro_rata = SeriesField(AMOUNT)
    market_fee = SeriesField(AMOUNT)

    class Meta(SettledSeries.Meta):
        indexes = [models.Index(fields=["participant", "day"], name="hourly_lines_by_participant")]


class ItemSeries(SettledSeries):
    """The amounts of the charges that few resources have, a row for each charge. They need no column of their own."""

    labels = ("charge", "participant", "resource", "item")

    charge = models.TextField()
    participant = series_foreign_key(Participant, checked=False)
    resource = models.TextField(help_text="Its code, or empty where the participant as a whole has the charge.")
    item = models.TextField()

    price = SeriesField(PRICE, optional=True)
    quantity = SeriesField(ENERGY, optional=True)
    amount = SeriesField(AMOUNT)
    # For a charge on capacity. The quantity is what the contract leaves of the MW, which are negative for a buyer.
    mw = SeriesField(POWER, optional=True)
    contracted_mw = SeriesField(POWER, optional=True)


class ContractSeries(SettledSeries):
    labels = ("seller", "buyer", "reference")
    max_intervals = 144

    seller = series_foreign_key(Resource, checked=False)
    buyer = series_foreign_key(Resource, checked=False)
    reference = series_foreign_key(Resource, checked=False)

    quantity = SeriesField(ENERGY)
    value = SeriesField(AMOUNT)
    buyer_difference = SeriesField(AMOUNT)  # what the buyer's side is worth beyond that
    seller_loss_term = SeriesField(AMOUNT)
    seller_congestion_term = SeriesField(AMOUNT)
    buyer_loss_term = SeriesField(AMOUNT)
    buyer_congestion_term = SeriesField(AMOUNT)


class SurplusSeries(SettledSeries):
    labels = ("settlement_region",)

    settlement_region = models.CharField(max_length=20)

    total = SeriesField(AMOUNT)
    loss = SeriesField(AMOUNT)
    congestion = SeriesField(AMOUNT)
    pro_rata = SeriesField(AMOUNT)
    unallocated = SeriesField(AMOUNT)

    loss_average = SeriesField(PRICE)
    congestion_average = SeriesField(PRICE)
    loss_weight = SeriesField(AMOUNT)
    congestion_weight = SeriesField(AMOUNT)
    withdrawal = SeriesField(ENERGY)


class PriceFigureSeries(SettledSeries):
    """The intermediate figures that decided a group of regions' prices. One that played no part is null."""

    labels = ("group",)

    group = models.TextField()

    imported = SeriesField(POWER)  # into its administered area
    mean = SeriesField(PRICE, optional=True)
    deviation = SeriesField(PRICE, optional=True)
    substituted = SeriesField(terms=["no", "yes"])
    rolling_average = SeriesField(PRICE, optional=True)  # the whole system's
    own_rolling_average = SeriesField(PRICE, optional=True)
    uncapped_average = SeriesField(PRICE, optional=True)  # in edition 1
    uniform_value = SeriesField(TOTAL, optional=True)
    uniform_average = SeriesField(PRICE, optional=True)
    uniform_load = SeriesField(POWER, optional=True)
    area_value = SeriesField(TOTAL, optional=True)
    area_average = SeriesField(PRICE, optional=True)
    area_load = SeriesField(POWER, optional=True)
    outside_average = SeriesField(PRICE, optional=True)
    outside_load = SeriesField(POWER, optional=True)
    spot_value = SeriesField(TOTAL, optional=True)
    spot_load = SeriesField(ENERGY, optional=True)


class PriceStepSeries(SettledSeries):
    """The steps by which each price that arrived without a flag became final."""

    labels = ("resource", "group")

    resource = series_foreign_key(Resource, checked=False)
    group = models.TextField()

    basis = SeriesField(terms=list(PriceBasis))
    before_ceiling = SeriesField(PRICE, optional=True)
    adjustment = SeriesField(PRICE, optional=True)
    before_zone = SeriesField(PRICE, optional=True)


class EarlierWeekSeries(SettledSeries):
    """An administered generator's price so many weeks earlier, and its weight if it was used."""

    labels = ("resource", "weeks")

    resource = series_foreign_key(Resource, checked=False)
    weeks = models.CharField(max_length=1)

    price = SeriesField(PRICE)
    flag = SeriesField(terms=list(Flag))
    weight = SeriesField(POWER, optional=True)


def total_field(unit: Unit, **options: Any) -> Any:
    return models.DecimalField(max_digits=30, decimal_places=unit.decimals, **options)


class DayTotal(models.Model):
    """A resource's lines of a day, summed and not yet rounded, so that a statement need not read them."""

    day = series_foreign_key(SettledDay, indexed=True)
    resource = series_foreign_key(Resource)
    participant = series_foreign_key(Participant)

    injection = total_field(ENERGY)
    withdrawal = total_field(ENERGY)
    estimated_energy = total_field(ENERGY, db_default=0)  # of those two together
    gross = total_field(AMOUNT)
    contracts = total_field(AMOUNT)
    nss_loss = total_field(AMOUNT)
    nss_congestion = total_field(AMOUNT)
    nss_pro_rata = total_field(AMOUNT)
    market_fee = total_field(AMOUNT)
    ex_ante = total_field(AMOUNT)
    ex_post = total_field(AMOUNT)
    regulation_payment = total_field(AMOUNT)
    regulation_recovery = total_field(AMOUNT)
    contingency_payment = total_field(AMOUNT)
    contingency_recovery = total_field(AMOUNT)
    reserve_energy = total_field(AMOUNT)
    line_rental = total_field(AMOUNT)
    transmission_right = total_field(AMOUNT)
    # What it paid towards each pool: its terms on the pool's side, negative for a deficit.
    loss_paid = total_field(AMOUNT)
    congestion_paid = total_field(AMOUNT)

    class Meta:
        triggers = append_only()


class ItemTotal(models.Model):
    """A participant's items of one charge on a day, summed and not yet rounded."""

    day = series_foreign_key(SettledDay, indexed=True)
    participant = series_foreign_key(Participant)
    charge = models.TextField()
    amount = total_field(AMOUNT)

    class Meta:
        triggers = append_only()


class LineItem(models.Model):
    """One line of a finished run, in pesos and MWh: the SQL view `line_items`, and so read-only."""

    pk = models.CompositePrimaryKey("run", "resource", "participant", "interval_end")
    run = models.ForeignKey(Run, models.DO_NOTHING, db_column="run", related_name="+")
    trading_day = models.DateField()
    interval_end = models.DateTimeField()
    resource = models.TextField()
    participant = models.TextField()
    flag = models.TextField()
    quality = models.TextField(null=True)  # noqa: DJ001
    method = models.TextField(null=True)  # noqa: DJ001
    price = models.DecimalField(max_digits=19, decimal_places=PRICE.decimals)
    mwh = models.DecimalField(max_digits=19, decimal_places=ENERGY.decimals)
    gross = models.DecimalField(max_digits=19, decimal_places=AMOUNT.decimals)
    contracts = models.DecimalField(max_digits=19, decimal_places=AMOUNT.decimals)
    energy = models.DecimalField(max_digits=19, decimal_places=AMOUNT.decimals)
    nss_loss = models.DecimalField(max_digits=19, decimal_places=AMOUNT.decimals)
    nss_congestion = models.DecimalField(max_digits=19, decimal_places=AMOUNT.decimals)
    nss_pro_rata = models.DecimalField(max_digits=19, decimal_places=AMOUNT.decimals)

    class Meta:
        managed = False
        db_table = "line_items"


def runs_covering(span: Span, purpose: str | None = Purpose.BILLING) -> models.QuerySet[Run]:
    """Return the finished runs that cover the span, earliest first: those of one purpose, or with None of any."""
    finished = Run.objects.filter(status=Status.FINISHED, **{"purpose": purpose} if purpose else {}).order_by("pk")
    return finished.filter(first_interval__lte=span.first, last_interval__gte=span.last)
