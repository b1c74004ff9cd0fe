"""Additional compensation (§8.3)."""

from dataclasses import dataclass

import polars as pl

from settlement.rules.common import withdrawal
from settlement.rules.editions import Edition
from wesm.core.column_arithmetic import allocate_pro_rata
from wesm.core.terms import Flag, Ground
from wesm.core.units import amount, int128, interval_energy, positive_part, rounded_quotient

# The final price that a ground needs in every interval (§8.3.1). Must-run needs a designation instead.
FLAG_NEEDED = {
    Ground.INTERVENTION: Flag.ADMINISTERED,
    Ground.CONSTRAINED_ON: Flag.SUBSTITUTED,
    Ground.MITIGATION: Flag.CAPPED,
}


@dataclass(frozen=True)
class Award:
    produced: int  # MWh
    eligible: int
    cost_share: int  # amounts
    earned: int
    ceiling: int | None  # the cost, less all that the unit earned (§8.3.4)

    @property
    def paid(self) -> int:
        due = self.cost_share - self.earned
        return max(due if self.ceiling is None else min(due, self.ceiling), 0)


def eligible_quantity(ground: str) -> pl.Expr:
    """Return the energy eligible for compensation: metered, less BCQs sold and incidental energy, and at least zero.

    This is §8.3.5, and ours for the other grounds.
    """
    quantity = positive_part(int128("metered") - pl.col("sold") - pl.col("incidental"))
    if ground == Ground.MUST_RUN:  # scheduled beyond the system operator's minimum, it ran on its own merit
        return pl.when(pl.col("schedule") > pl.col("must_run_minimum")).then(0).otherwise(quantity)
    if ground == Ground.CONSTRAINED_ON:
        return pl.min_horizontal(quantity, interval_energy(pl.col("constrained_on")))
    return quantity


def compute_award(unit: pl.DataFrame, ground: str, approved_cost: int, edition: Edition) -> Award:
    """Return a claim's award: the eligible energy's share of the approved cost, less what that energy earned.

    The approved cost covers all that the unit produced.
    """
    eligible, output = eligible_quantity(ground), positive_part(int128("metered"))
    produced, quantity, earned, earned_in_all = unit.select(
        produced=output.sum(),
        eligible=eligible.sum(),
        earned=amount("price", eligible).sum(),
        earned_in_all=amount("price", output).sum(),
    ).row(0)
    share = rounded_quotient(approved_cost * quantity, produced) if quantity else 0
    limited = ground == Ground.INTERVENTION and edition.limits_intervention_claims
    return Award(produced, quantity, share, earned, approved_cost - earned_in_all if limited else None)


def recovery_shares(region: pl.DataFrame, paid: int) -> pl.DataFrame:
    """Return each customer's share of the award's cost, by its withdrawal over the claim's intervals (§8.3.6)."""
    weights = region.group_by("resource", "participant").agg(weight=int128(withdrawal("metered")).sum())
    weights = weights.filter(pl.col("weight") > 0).sort("resource", "participant")
    return weights.with_columns(amount=allocate_pro_rata(weights.with_columns(group=0, pool=pl.lit(-paid, pl.Int64))))
