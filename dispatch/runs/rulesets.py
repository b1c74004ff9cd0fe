"""Each rule set's dispatch passes: how a day's markets are built, and which files are published.

Dispatch chooses between the rule sets here. Pinning, clearing and storing are shared.
"""

from typing import NamedTuple

from dispatch.models.runs import DispatchDay, RunKind
from dispatch.runs.hourly import ExAnteMarkets, ExPostMarkets
from dispatch.runs.markets import DayMarkets
from wesm.core.rulesets import RuleSet


class DispatchPass(NamedTuple):
    markets: type[DayMarkets]
    files: tuple[str, ...]


PASSES: dict[tuple[RuleSet, str], DispatchPass] = {
    (RuleSet.FIVE_MINUTE, RunKind.REAL_TIME): DispatchPass(
        DayMarkets, ("prices", "binding-lines", "exchanges", "reserve-awards")
    ),
    (RuleSet.FIVE_MINUTE, RunKind.HOUR_AHEAD): DispatchPass(DayMarkets, ("prices", "exchanges")),
    (RuleSet.HOURLY, RunKind.REAL_TIME): DispatchPass(ExAnteMarkets, ("ex-ante-prices", "exchanges", "awards")),
    (RuleSet.HOURLY, RunKind.EX_POST): DispatchPass(ExPostMarkets, ("ex-post-prices",)),
}


def dispatch_pass_of(day: DispatchDay) -> DispatchPass:
    return PASSES.get((day.rule_set, day.run.kind), DispatchPass(DayMarkets, ()))
