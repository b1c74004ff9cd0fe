"""Keeping violation penalties from reaching prices through marginal losses.

Where a constraint is violated, a MW less of losses is a MW less of violation, and so is worth the penalty. The run then
pays for large redispatches that save tiny amounts of losses, until the last costs as much as the penalty. The pricing
re-run would find that cost at the margin, and publish it.
"""

import numpy as np

from dispatch.engine.pricing_rerun import rerun_for_prices
from dispatch.engine.scheduling_run import Scheduler
from dispatch.engine.solver import ZERO_MW, Solver

LEEWAY = 1.5  # for what loss factors add to the cost of a redispatch that does more than reduce losses


def undo_penalty_on_losses(scheduler: Scheduler, priced: Solver) -> bool:
    """Schedule again if a violation was reduced only by changing losses, at a cost above the offer cap.

    Return whether it did. No violation can shrink, so their order of priority stands.
    """
    model, solver = scheduler.model, scheduler.model.solver
    slacks = model.slack_columns()
    violated = slacks[scheduler.values[slacks] > ZERO_MW]
    if not len(violated) or not any(stage.point.resistance.any() for stage in scheduler.stages):
        return False

    def dearest_relief(rerun: Solver) -> float:
        return float(-rerun.reduced_costs[violated].min())

    if dearest_relief(priced) <= model.rules.price_cap:
        return False
    worth = max(model.rules.price_cap, LEEWAY * dearest_relief(rerun_for_prices(scheduler, fixed_losses=True)))
    if dearest_relief(priced) <= 1.001 * worth:
        return False
    most = solver.bounds(violated)[1]
    solver.set_bounds(violated, np.minimum(scheduler.values[violated], most), most)
    solver.set_costs(violated, np.minimum(solver.costs(violated), worth))
    scheduler.converge()
    return True
