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
EPSILON_MW = 2e-5


def rerun_for_prices(scheduler: Scheduler, *, fixed_losses: bool = False) -> Solver:
    """Solve the pricing re-run in a fork of the model's solver, and return the fork, whose duals are the prices."""
    model, solver, rules = scheduler.model, scheduler.model.solver.fork(), scheduler.model.rules
    for state in scheduler.states if fixed_losses else ():
        state.network.relinearise(solver, state.point.with_fixed_losses())
    slacks = model.slack_columns()
    # Where no offer can set a price: the cap in a shortage, the floor in a surplus, and zero for a limit or a reserve.
    fallback_prices = {
        Constraint.UNDER_GENERATION: rules.price_cap,
        Constraint.LOST_LOAD: rules.price_cap,
        Constraint.OVER_GENERATION: -rules.price_floor,
        Constraint.SELF_SCHEDULE: -rules.price_floor,
    }
    fallbacks = np.zeros(len(slacks))
    fallbacks[: len(model.slacks)] = [fallback_prices.get(slack.constraint, 0.0) for slack in model.slacks]

    amounts = scheduler.values[slacks]
    violated = amounts > ZERO_MW
    upper = solver.bounds(slacks[violated])[1] if violated.any() else np.zeros(0)
    solver.set_costs(np.append(slacks, solver.columns(model.programme.surcharges)), 0)
    solver.set_bounds(slacks, amounts, amounts)
    for state in scheduler.states if violated.any() else ():
        state.damping.remove_from(solver)  # it was weighted by prices that held the penalties

    balances = [row for interval in model.intervals for row in interval.network.positions[: interval.grid.island_count]]
    requirements = [solver.row(row) for each in model.intervals for row in each.reserves.requirement_rows.values()]
    epsilons = solver.add_columns(np.zeros(len(balances) + len(requirements)), 0, 0)
    for row, epsilon in zip([*balances, *requirements], epsilons, strict=True):
        solver.set_coefficient(row, epsilon, 1.0)

    highest = np.minimum(amounts[violated] + DELTA_MW, upper)
    _solve_relaxed(
        solver,
        columns=np.append(slacks[violated], epsilons),
        lowest=np.append(np.maximum(amounts[violated] - DELTA_MW, 0), np.full(len(epsilons), -EPSILON_MW)),
        highest=np.append(highest, np.full(len(epsilons), EPSILON_MW)),
        fallbacks=np.concatenate([fallbacks[violated], [rules.price_floor] * len(balances), [0] * len(requirements)]),
        # It outweighs any offer, but not a redispatch that makes room only by changing the losses.
        reward=2 * (rules.price_cap - rules.price_floor),
    )
    return solver


def _solve_relaxed(
    solver: Solver, columns: np.ndarray, lowest: np.ndarray, highest: np.ndarray, fallbacks: np.ndarray, reward: float
) -> None:
    """Solve with each column fixed at its highest value.

    A column for which that is infeasible goes to its lowest or, failing that, stays free at its fallback price.
    """
    solver.set_bounds(columns, highest, highest)
    if solver.try_to_solve():
        return
    solver.set_bounds(columns, lowest, highest)
    free = np.ones(len(columns), bool)
    for cost, targets in ((-reward, highest), (reward, lowest)):
        solver.set_costs(columns[free], cost)
        solver.solve()
        reached = free & (np.abs(solver.values[columns] - targets) < EPSILON_MW / 100)
        # Fixed at the value reached, since the target itself may lie just out of reach.
        values = solver.values[columns[reached]]
        solver.set_bounds(columns[reached], values, values)
        free &= ~reached
    solver.set_costs(columns, fallbacks * free)
    solver.solve()
