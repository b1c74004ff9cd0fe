"""The editions of the formulas. A run always keeps its edition, and new runs take their rule set's latest.

A change that moves any result needs a new edition. Give it a field here, so that the old formula stays beside the new.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

import polars as pl

from settlement.rules import vat
from settlement.rules.common import net_withdrawal, withdrawal
from wesm.core.errors import WesmError
from wesm.core.rulesets import RuleSet


@dataclass(frozen=True)
class Edition:
    number: int
    # What a customer adds to the divisor of a price that customers share (§6.4.1, §7.3).
    customer_load: Callable[[str], pl.Expr]
    allocate_vat: Callable[[Mapping[str, Decimal], Collection[str], Decimal], pl.DataFrame]
    cap_is_a_ceiling: bool  # `prices.mitigation`, or else `prices.fixed_cap`
    averages_flagged_prices: bool
    checks_missing_inputs: bool  # it stops or warns, where an absent exchange or weight would count as zero
    limits_intervention_claims: bool  # §8.3.4
    counts_each_crossing: bool  # of an hourly area's border, where opposite ones would cancel


FIRST = Edition(
    1,
    customer_load=withdrawal,
    allocate_vat=vat.allocate,
    cap_is_a_ceiling=False,
    averages_flagged_prices=False,
    checks_missing_inputs=False,
    limits_intervention_claims=False,
    counts_each_crossing=False,
)
SECOND = replace(
    FIRST,
    number=2,
    customer_load=net_withdrawal,
    cap_is_a_ceiling=True,
    averages_flagged_prices=True,
    checks_missing_inputs=True,
    limits_intervention_claims=True,
    counts_each_crossing=True,
)

# Each rule set has its own list, so that a correction to one unsettles no day of the other.
EDITIONS = {RuleSet.FIVE_MINUTE: (FIRST, SECOND), RuleSet.HOURLY: (FIRST, SECOND)}


def latest_edition(rule_set: RuleSet) -> Edition:
    return EDITIONS[rule_set][-1]


def edition_of(rule_set: RuleSet, number: int) -> Edition:
    for edition in EDITIONS[rule_set]:
        if edition.number == number:
            return edition
    raise WesmError(
        f"This needs edition {number} of the {rule_set} rules, and this installation has only those up to "
        f"{latest_edition(rule_set).number}. Upgrade it, and every worker, and try again."
    )
