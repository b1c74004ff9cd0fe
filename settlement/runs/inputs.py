"""A day's pinned inputs, as frames."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

import polars as pl

from settlement.rules.common import KINDS, LINE, REGIONS, settlement_region
from settlement.rules.prices.areas import Intervention
from settlement.rules.prices.basis import PriceParameters
from settlement.runs.models import DayInputs
from settlement.runs.pinning import SERIES
from wesm.calendar import PER_DAY, PER_HOUR, Span
from wesm.frames import beside
from wesm.marketdata.inforce import in_force
from wesm.registry import models as registry
from wesm.rulesets import RuleSet
from wesm.units import PRICE, interval_energy


@dataclass(frozen=True)
class PinnedDay:
    """A whole trading day: the one being settled, or one of its history."""

    number: int
    registration: registry.PinnedCopy
    parameters: dict[str, str]
    submissions: dict[str, list[int]]
    notices: dict[str, Any]
    estimate_meters: bool

    @classmethod
    def of(cls, inputs: DayInputs) -> Self:
        pins = (inputs.registration, inputs.parameters, inputs.submissions, inputs.notices)
        return cls(inputs.first_interval // PER_DAY, *pins, inputs.estimate_meters)

    @classmethod
    def behind(cls, inputs: DayInputs, number: int) -> Self | None:
        """None if nothing is on record for that day."""
        if not (pins := inputs.history.get(str(number))):
            return None
        same = pins["registration"] == inputs.registration.digest
        copy = inputs.registration if same else registry.PinnedCopy.objects.get(digest=pins["registration"])
        return cls(number, copy, pins["parameters"], pins["submissions"], pins["notices"], inputs.estimate_meters)

    @property
    def span(self) -> Span:
        return Span(self.number * PER_DAY, (self.number + 1) * PER_DAY - 1)

    @property
    def rule_set(self) -> RuleSet:
        return RuleSet(self.parameters["rule_set"])

    @cached_property
    def resources(self) -> pl.DataFrame:
        """A row for each registered resource, in order of code."""
        codes = dict.fromkeys(("code", "owner", "zone_code", "fuel"), pl.Categorical)
        rows = pl.DataFrame(self.registration.content, {**codes, "kind": KINDS, "region": REGIONS})
        return rows.rename({"code": "resource", "owner": "participant", "zone_code": "zone"}).with_columns(
            fuel=pl.when(pl.col("fuel") != "").then("fuel"),
            settlement_region=settlement_region(self.price_parameters.mindanao_separate),
        )

    @cached_property
    def price_parameters(self) -> PriceParameters:
        values = self.parameters
        return PriceParameters(
            substitution_threshold=Decimal(values["substitution_threshold"]),
            mitigation_threshold=PRICE.scaled(values["mitigation_threshold"]),
            mitigation_cap=PRICE.scaled(values["mitigation_cap"]),
            mitigation_window=int(values["mitigation_window_hours"]) * PER_HOUR,
            mindanao_separate=values["mindanao_separate"] == "yes",
            spot_share=values["administered_method"] == "spot-share",
            hourly_history=values["interim_hourly_history"] == "yes",
            mindanao_interim=values["interim_mindanao"],
        )

    @property
    def fee_rate(self) -> int:
        return PRICE.scaled(self.parameters["market_fee_rate"])

    @cached_property
    def interventions(self) -> list[Intervention]:
        return [
            Intervention(Span(first, last), region, kind == registry.Intervention.Kind.PROLONGED, island, resources)
            for first, last, region, kind, island, resources in self.notices["interventions"]
        ]

    def series(self, name: str, span: Span, columns: Iterable[str] | None = None, **filters: Any) -> pl.DataFrame:
        """The values of one kind of data that were in force, each with its `submission`."""
        return in_force(SERIES[name], span, self.submissions[name], columns, **filters)

    def priced_lines(self, span: Span) -> pl.DataFrame:
        """A row for each resource and interval, with the price that was submitted for it, if any."""
        intervals = pl.DataFrame({"interval": list(self.rule_set.intervals(span))}, {"interval": pl.Int32})
        lines = self.resources.join(intervals, how="cross", maintain_order="left_right")
        return beside(lines, self.series("prices", span), LINE)

    def with_series(self, lines: pl.DataFrame, name: str, span: Span) -> pl.DataFrame:
        values = self.series(name, span).drop("submission")
        return lines if values.columns[-1] in lines else beside(lines, values, LINE)

    def with_estimates(self, lines: pl.DataFrame, span: Span) -> pl.DataFrame:
        """If the run allows it, fill missing meter values with MW × hours, from the schedule or else the snapshot."""
        if not (self.estimate_meters and lines["metered"].has_nulls()):
            return lines
        lines = self.with_series(lines, "snapshots", span)
        power = pl.coalesce("schedule", "snapshot") * self.rule_set.step
        return lines.with_columns(pl.col("metered").fill_null(interval_energy(power)))

    def approved_prices(self, span: Span) -> pl.DataFrame:
        approved = [
            (interval, code, PRICE.scaled(price))
            for first, last, code, price in self.notices["approved prices"]
            for interval in Span(first, last).overlap(span) or ()
        ]
        schema: dict[str, Any] = {"interval": pl.Int32, "resource": pl.Categorical, "approved_price": pl.Int64}
        return pl.DataFrame(approved, schema, orient="row").unique(LINE, keep="last")

    def bcqs(self, span: Span) -> pl.DataFrame:
        return self.series("bcqs", span).filter(pl.col("quantity") > 0).drop("submission")
