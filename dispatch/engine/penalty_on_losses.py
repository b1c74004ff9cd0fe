"""Keeping violation penalties from reaching prices through marginal losses.

Where a constraint is violated, a MW less of losses is a MW less of violation, and so is worth the penalty. The run then
pays for large redispatches that save tiny amounts of losses, until the last costs as much as the penalty. The pricing
re-run would find that cost at the margin, and publish it.
"""

import numpy as np

from dispatch.engine.pricing_rerun import rerun_for_prices
from dispatch.engine.scheduling_run import Scheduler
from dispatch.engine.solver import ZERO_MW, Solver

LOSS_COST_MARGIN = 1.5  # for what loss factors add to the cost of a redispatch that does more than reduce losses


def undo_penalty_on_losses(scheduler: Scheduler, pricing: Solver) -> bool:
    """Schedule again if a violation was reduced only by changing losses, at a cost above the offer cap.

    Return whether it did. No violation can shrink, so their order of priority stands.
    """
    model, solver = scheduler.model, scheduler.model.solver
    slacks = model.slack_columns()
    violated = slacks[scheduler.values[slacks] > ZERO_MW]
    if not len(violated) or not any(state.point.resistance.any() for state in scheduler.states):
        return False

    def highest_relief_cost(rerun: Solver) -> float:
        return float(-rerun.reduced_costs[violated].min())

    if highest_relief_cost(pricing) <= model.rules.price_cap:
        return False
    with_fixed_losses = highest_relief_cost(rerun_for_prices(scheduler, fixed_losses=True))
    cost_limit = max(model.rules.price_cap, LOSS_COST_MARGIN * with_fixed_losses)
    if highest_relief_cost(pricing) <= 1.001 * cost_limit:
        return False
    upper = solver.bounds(violated)[1]
    solver.set_bounds(violated, np.minimum(scheduler.values[violated], upper), upper)
    solver.set_costs(violated, np.minimum(solver.costs(violated), cost_limit))
    scheduler.converge()
    return True
