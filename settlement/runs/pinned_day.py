"""A day's pinned inputs, as frames."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Self

import polars as pl

from settlement.rules.common import KINDS, LINE, REGIONS, settlement_region
from settlement.rules.editions import Edition, edition_of
from settlement.rules.prices.areas import Intervention
from settlement.rules.prices.basis import PriceParameters
from settlement.runs import pin_format
from settlement.runs.models import DayInputs
from wesm.core.calendar import PER_DAY, PER_HOUR, Span
from wesm.core.errors import WesmError
from wesm.core.frames import beside
from wesm.core.rulesets import RuleSet
from wesm.core.units import PRICE, interval_energy
from wesm.marketdata.in_force import in_force, rows_within
from wesm.marketdata.models import PriceSeries, Rank, Submission
from wesm.registry import models as registry
from wesm.series.reading import has_nulls


def edition_for(inputs: DayInputs) -> Edition:
    """Refuses inputs that a later release pinned, if this one cannot follow them."""
    if inputs.format not in pin_format.CHECKED:
        raise WesmError(
            f"Release {inputs.code_version} pinned these inputs. Upgrade this installation, and every worker."
        )
    return edition_of(RuleSet(inputs.parameters["rule_set"]), inputs.edition)


@dataclass(frozen=True)
class PinnedDay:
    """A whole trading day: the one being settled, or one of its history."""

    number: int
    registration: registry.PinnedCopy
    pin: pin_format.Pin
    edition: Edition  # that of the day being settled, for its history too
    estimate_meters: bool

    @classmethod
    def of(cls, inputs: DayInputs) -> Self:
        number = inputs.first_interval // PER_DAY
        return cls(number, inputs.registration, pin_format.own_pin(inputs), edition_for(inputs), inputs.estimate_meters)

    @classmethod
    def behind(cls, inputs: DayInputs, number: int) -> Self | None:
        """None if nothing is on record for that day."""
        if not (pin := pin_format.earlier_pin(inputs, number)):
            return None
        same = pin["registration"] == inputs.registration.digest
        copy = inputs.registration if same else registry.PinnedCopy.objects.get(digest=pin["registration"])
        return cls(number, copy, pin, edition_for(inputs), inputs.estimate_meters)

    @cached_property
    def parameters(self) -> dict[str, str]:
        return pin_format.all_parameters(self.pin["parameters"])

    def submissions(self, name: str) -> list[int]:
        """Of one kind of data, weakest first."""
        return self.pin["submissions"].get(name, [])

    def notices(self, name: str) -> Any:
        return self.pin["notices"].get(name, {})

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
            edition=self.edition,
            substitution_threshold=Decimal(values["substitution_threshold"]),
            mitigation_threshold=PRICE.scaled(values["mitigation_threshold"]),
            mitigation_cap=PRICE.scaled(values["mitigation_cap"]),
            mitigation_window=int(values["mitigation_window_hours"]) * PER_HOUR,
            mitigation_coverage=Decimal(values["mitigation_coverage"]),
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
        prolonged = registry.Intervention.Kind.PROLONGED
        return [
            Intervention(span_of(each), each["region"], each["kind"] == prolonged, each["island"], each["resources"])
            for each in self.notices("interventions")
        ]

    def series(self, name: str, span: Span, columns: Iterable[str] | None = None, **filters: Any) -> pl.DataFrame:
        """The values of one kind of data that were in force, each with its `submission`."""
        return in_force(pin_format.SERIES[name], span, self.submissions(name), columns, **filters)

    def provisional(self, name: str) -> pl.Expr:
        """Whether a row of this kind of data is from a submission that a final one would replace."""
        found = Submission.objects.filter(pk__in=self.submissions(name), rank__lt=Rank.FINAL)
        return pl.col("submission").is_in(list(found.values_list("pk", flat=True))).fill_null(False)

    def exchanges(self, span: Span) -> pl.DataFrame:
        return self.series("exchanges", span).with_columns(scheduled=self.provisional("exchanges"))

    def may_have_raw_prices(self) -> bool:
        """Quick, and so true also where flagged prices have replaced them."""
        return has_nulls(rows_within(PriceSeries, self.span).filter(submission__in=self.submissions("prices")), "flag")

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
            (interval, each["resource"], PRICE.scaled(each["price"]))
            for each in self.notices("approved prices")
            for interval in span_of(each).overlap(span) or ()
        ]
        schema: dict[str, Any] = {"interval": pl.Int32, "resource": pl.Categorical, "approved_price": pl.Int64}
        return pl.DataFrame(approved, schema, orient="row").unique(LINE, keep="last")

    def bcqs(self, span: Span) -> pl.DataFrame:
        return self.series("bcqs", span).filter(pl.col("quantity") > 0).drop("submission")


def span_of(entry: dict[str, Any]) -> Span:
    """Of a pinned notice or claim."""
    return Span(entry["first"], entry["last"])
