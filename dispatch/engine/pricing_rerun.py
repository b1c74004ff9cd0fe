"""The automatic pricing re-run (§5.2), after which no penalty can reach a price.

Each violation variable is fixed at its value plus a little, which moves its constraint by that much, and loses its
cost. Load and reserve requirements are relaxed by `EPSILON_MW` too. So at the edge of a block the price is always that
of the last MW served, whatever path the solver took.
"""

import numpy as np

from dispatch.engine.result import Constraint
from dispatch.engine.scheduling_run import Scheduler
from dispatch.engine.solver import ZERO_MW, Solver

DELTA_MW = 0.001  # §5.2.4
HAIR_MW = 2e-5


def rerun_for_prices(scheduler: Scheduler, *, fixed_losses: bool = False) -> Solver:
    """Solve the pricing re-run in a fork of the model's solver, and return the fork, whose duals are the prices."""
    model, solver, rules = scheduler.model, scheduler.model.solver.fork(), scheduler.model.rules
    for stage in scheduler.stages if fixed_losses else ():
        stage.network.rewrite(solver, stage.point.with_fixed_losses())
    slacks = model.slack_columns()
    # Where no offer can set a price: the cap in a shortage, the floor in a surplus, and zero for a limit or a reserve.
    backstop = {
        Constraint.UNDER_GENERATION: rules.price_cap,
        Constraint.LOST_LOAD: rules.price_cap,
        Constraint.OVER_GENERATION: -rules.price_floor,
        Constraint.SELF_SCHEDULE: -rules.price_floor,
    }
    backstops = np.zeros(len(slacks))
    backstops[: len(model.slacks)] = [backstop.get(slack.constraint, 0.0) for slack in model.slacks]

    amounts = scheduler.values[slacks]
    violated = amounts > ZERO_MW
    most = solver.bounds(slacks[violated])[1] if violated.any() else np.zeros(0)
    solver.set_costs(np.append(slacks, solver.columns(model.programme.surcharges)), 0)
    solver.set_bounds(slacks, amounts, amounts)
    for stage in scheduler.stages if violated.any() else ():
        stage.damping.remove_from(solver)  # it was weighted by prices that held the penalties

    balances = [row for period in model.periods for row in period.network.positions[: period.grid.island_count]]
    requirements = [solver.row(row) for period in model.periods for row in period.reserves.requirement_rows.values()]
    hairs = solver.add_columns(np.zeros(len(balances) + len(requirements)), 0, 0)
    for row, hair in zip([*balances, *requirements], hairs, strict=True):
        solver.set_coefficient(row, hair, 1.0)

    highest = np.minimum(amounts[violated] + DELTA_MW, most)
    _ease(
        solver,
        columns=np.append(slacks[violated], hairs),
        lowest=np.append(np.maximum(amounts[violated] - DELTA_MW, 0), np.full(len(hairs), -HAIR_MW)),
        highest=np.append(highest, np.full(len(hairs), HAIR_MW)),
        backstops=np.concatenate([backstops[violated], [rules.price_floor] * len(balances), [0] * len(requirements)]),
        # It outweighs any offer, but not a redispatch that makes room only by changing the losses.
        urge=2 * (rules.price_cap - rules.price_floor),
    )
    return solver


def _ease(
    solver: Solver, columns: np.ndarray, lowest: np.ndarray, highest: np.ndarray, backstops: np.ndarray, urge: float
) -> None:
    """Solve with each column fixed at its highest value.

    A column for which that is infeasible goes to its lowest or, failing that, stays free at its fallback price.
    """
    solver.set_bounds(columns, highest, highest)
    if solver.try_to_solve():
        return
    solver.set_bounds(columns, lowest, highest)
    free = np.ones(len(columns), bool)
    for cost, targets in ((-urge, highest), (urge, lowest)):
        solver.set_costs(columns[free], cost)
        solver.solve()
        reached = free & (np.abs(solver.values[columns] - targets) < HAIR_MW / 100)
        # Fixed at the value reached, since the target itself may lie just out of reach.
        values = solver.values[columns[reached]]
        solver.set_bounds(columns[reached], values, values)
        free &= ~reached
    solver.set_costs(columns, backstops * free)
    solver.solve()
