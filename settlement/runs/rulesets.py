"""The one seam between the rule sets. Each is a package with the same three functions, and the rest is shared."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from settlement.rules.common import CHARGES, HOURLY_AMOUNTS
from settlement.runs.models import HourlyLineSeries, LineSeries, SettledSeries
from wesm.core.rulesets import RuleSet


@dataclass(frozen=True)
class Rules:
    rule_set: RuleSet
    package: str
    lines: type[SettledSeries]
    charges: tuple[str, ...]
    prices: Mapping[str, str]  # each series that a resource needs, and what to call it
    rolling_window: bool  # its prices depend on the days just before
    weighs_by_meter: bool  # its administered prices depend on earlier weeks' meter data

    @property
    def compute(self) -> Any:
        """From `DayInputs` to a `ComputedDay`."""
        return import_module(f"settlement.rules.{self.package}.day").compute

    @property
    def explain(self) -> Any:
        """From a line's `Facts` to the parts of its explanation."""
        return import_module(f"settlement.runs.explaining.{self.package}").parts

    @property
    def effects(self) -> Any:
        """From two `Side`s to frames of participant, with a column for each "charge effect"."""
        return import_module(f"settlement.runs.comparing.{self.package}").effects


RULES = {
    RuleSet.FIVE_MINUTE: Rules(
        RuleSet.FIVE_MINUTE,
        "five_minute",
        LineSeries,
        CHARGES,
        {"prices": "price"},
        rolling_window=True,
        weighs_by_meter=False,
    ),
    RuleSet.HOURLY: Rules(
        RuleSet.HOURLY,
        "hourly",
        HourlyLineSeries,
        (*HOURLY_AMOUNTS, "nss_pro_rata"),
        {"prices": "ex-ante price", "ex-post prices": "ex-post price"},
        rolling_window=False,
        weighs_by_meter=True,
    ),
}


def rules_of(parameters: Mapping[str, str]) -> Rules:
    return RULES[RuleSet(parameters["rule_set"])]
