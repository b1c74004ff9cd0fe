"""The inputs for computing a day: its settings and data frames, and those of the earlier days that it needs."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

import polars as pl

from settlement.rules.common import KINDS, LINE_KEY, REGIONS, settlement_region
from settlement.rules.editions import Edition
from settlement.rules.prices.administered_generators import HISTORY_WEEKS
from settlement.rules.prices.areas import Intervention
from settlement.rules.prices.basis import PriceParameters
from settlement.rules.prices.final import Prices, prices_after_substitution
from settlement.rules.prices.rolling_average import DaySupply, Supply
from wesm.core.calendar import PER_DAY, PER_HOUR, PER_WEEK, Span
from wesm.core.frames import left_join
from wesm.core.quality import METHODS
from wesm.core.rulesets import RuleSet
from wesm.core.terms import Kind, Method
from wesm.core.units import PRICE, interval_energy


@dataclass(frozen=True)
class TradingDay(ABC):
    """A trading day's registration, parameters and notices, and the frames that follow from its interval data."""

    number: int
    registered: list[dict[str, Any]]  # a row for each resource, in order of code
    parameters: Mapping[str, str]
    notices_by_kind: Mapping[str, Any]
    edition: Edition  # that of the day being settled, for its history too
    estimate_meters: bool

    def notices(self, kind: str) -> Any:
        return self.notices_by_kind.get(kind, {})

    @property
    def span(self) -> Span:
        return Span.of_day_number(self.number)

    @property
    def rule_set(self) -> RuleSet:
        return RuleSet(self.parameters["rule_set"])

    @cached_property
    def resources(self) -> pl.DataFrame:
        """Return a row for each registered resource, in order of code."""
        codes = dict.fromkeys(("code", "owner", "zone_code", "fuel"), pl.Categorical)
        rows = pl.DataFrame(self.registered, {**codes, "kind": KINDS, "region": REGIONS})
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
        return [
            Intervention(span_of(each), each["region"], each["kind"] == "prolonged", each["island"], each["resources"])
            for each in self.notices("interventions")
        ]

    @abstractmethod
    def series(self, name: str, span: Span) -> pl.DataFrame:
        """Return the values of one kind of data that were in force, each with its `submission`."""

    @abstractmethod
    def provisional_submissions(self) -> list[int]:
        """Return the numbers of the submissions that a final one would supersede."""

    def is_provisional(self) -> pl.Expr:
        return pl.col("submission").is_in(self.provisional_submissions()).fill_null(False)

    def exchanges(self, span: Span) -> pl.DataFrame:
        return self.series("exchanges", span).with_columns(scheduled=self.is_provisional())

    def substituted_prices(self, lines: pl.DataFrame, span: Span) -> Prices:
        return prices_after_substitution(lines, self.exchanges(span), self.interventions, self.price_parameters)

    def day_supply(self, supply: Sequence[Supply]) -> DaySupply:
        return DaySupply(self.price_parameters, supply, sum(row["kind"] != Kind.CUSTOMER for row in self.registered))

    def priced_lines(self, span: Span) -> pl.DataFrame:
        """Return a row for each resource and interval, with the price that was submitted for it, if any."""
        intervals = pl.DataFrame({"interval": list(self.rule_set.intervals(span))}, {"interval": pl.Int32})
        lines = self.resources.join(intervals, how="cross", maintain_order="left_right")
        return left_join(lines, self.series("prices", span), LINE_KEY)

    def with_series(self, lines: pl.DataFrame, name: str, span: Span) -> pl.DataFrame:
        values = self.series(name, span).drop("submission")
        return lines if values.columns[-1] in lines else left_join(lines, values, LINE_KEY)

    def with_estimates(self, lines: pl.DataFrame, span: Span) -> pl.DataFrame:
        """Fill missing meter values with MW × hours, from the schedule or else the snapshot, if the run allows it."""
        if not (self.estimate_meters and lines["metered"].has_nulls()):
            return lines
        lines = self.with_series(lines, "snapshots", span)
        power = pl.coalesce("schedule", "snapshot") * self.rule_set.step
        snapshot, schedule = (pl.lit(each.value, METHODS) for each in (Method.SNAPSHOT, Method.SCHEDULE))
        basis = pl.when(pl.col("schedule").is_null()).then(snapshot).otherwise(schedule)
        return lines.with_columns(
            pl.col("metered").fill_null(interval_energy(power)),
            method=pl.when(pl.col("metered").is_null()).then(basis).otherwise("method"),
        )

    def approved_prices(self, span: Span) -> pl.DataFrame:
        approved = [
            (interval, each["resource"], PRICE.scaled(each["price"]))
            for each in self.notices("approved prices")
            for interval in span_of(each).overlap(span) or ()
        ]
        schema: dict[str, Any] = {"interval": pl.Int32, "resource": pl.Categorical, "approved_price": pl.Int64}
        return pl.DataFrame(approved, schema, orient="row").unique(LINE_KEY, keep="last")

    def bcqs(self, span: Span) -> pl.DataFrame:
        return self.series("bcqs", span).filter(pl.col("quantity") > 0).drop("submission")


@dataclass(frozen=True)
class DayFrames(TradingDay):
    """A trading day whose interval data has been read, for `read_span`."""

    frames: Mapping[str, pl.DataFrame]
    read_span: Span
    provisional_numbers: list[int]

    def series(self, name: str, span: Span) -> pl.DataFrame:
        return self.frames[name] if span == self.read_span else self.frames[name].filter(span.as_filter())

    def provisional_submissions(self) -> list[int]:
        return self.provisional_numbers


@dataclass(frozen=True)
class DayData:
    span: Span  # to settle, within one day
    days: Mapping[int, DayFrames]  # by number: that day, those of its claims, and the weeks before their interventions
    claims: list[dict[str, Any]]
    rolling_history: Mapping[int, DaySupply]  # by number: the days that their rolling averages depend on

    @property
    def own_day(self) -> DayFrames:
        return self.days[self.span.first // PER_DAY]


def span_of(entry: Mapping[str, Any]) -> Span:
    """Return the intervals of a pinned notice or claim."""
    return Span(entry["first"], entry["last"])


def claimed_spans(claims: Iterable[Mapping[str, Any]]) -> list[Span]:
    """Return the claims' intervals, as a span for each claim and day."""
    return [part for claim in claims for part in span_of(claim).by_day()]


def with_earlier_weeks(intervals: set[int], interventions_on: Callable[[int], Iterable[Span]]) -> Iterator[set[int]]:
    """Yield these intervals of one day, then, a day at a time, the earlier ones that their administered prices use."""
    seen, waiting = set(intervals), [intervals]
    while waiting:
        yield (own := waiting.pop())
        spans = interventions_on(min(own) // PER_DAY)
        administered = {interval for span in spans for interval in own.intersection(span)}
        for weeks in HISTORY_WEEKS:
            if before := {interval - weeks * PER_WEEK for interval in administered} - seen:
                seen |= before
                waiting.append(before)
