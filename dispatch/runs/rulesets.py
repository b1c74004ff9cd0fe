"""Each rule set's dispatch passes: how a day's markets are built, and which files are published.

Dispatch chooses between the rule sets here. Pinning, clearing and storing are shared.
"""

from typing import NamedTuple

from dispatch.models.runs import DispatchDay, RunKind
from dispatch.runs.hourly import ExAnteMarkets, ExPostMarkets
from dispatch.runs.markets import DayMarkets
from wesm.core.rulesets import RuleSet


class Pass(NamedTuple):
    markets: type[DayMarkets]
    files: tuple[str, ...]


PASSES: dict[tuple[RuleSet, str], Pass] = {
    (RuleSet.FIVE_MINUTE, RunKind.REAL_TIME): Pass(
        DayMarkets, ("prices", "binding-lines", "exchanges", "reserve-awards")
    ),
    (RuleSet.FIVE_MINUTE, RunKind.HOUR_AHEAD): Pass(DayMarkets, ("prices", "exchanges")),
    (RuleSet.HOURLY, RunKind.REAL_TIME): Pass(ExAnteMarkets, ("ex-ante-prices", "exchanges", "awards")),
    (RuleSet.HOURLY, RunKind.EX_POST): Pass(ExPostMarkets, ("ex-post-prices",)),
}


def pass_of(day: DispatchDay) -> Pass:
    return PASSES.get((day.rule_set, day.run.kind), Pass(DayMarkets, ()))
