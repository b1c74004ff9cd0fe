"""One interval's state between the loss passes: its operating point, prices and convergence test."""

from collections.abc import Hashable

import numpy as np

from dispatch.engine.constraints.limits import Limit, limits_of
from dispatch.engine.dc_flow import OperatingPoint
from dispatch.engine.loss_damping import STEP_EDGES, LossDamping
from dispatch.engine.model import IntervalModel
from dispatch.engine.solver import Solver

BALANCE_TOLERANCE_MW = 1e-4
LIMIT_TOLERANCE_MW = 0.01  # of a limit that the reactive flow moves
PRICE_TOLERANCE = 1e-3  # PHP/MWh
RELATIVE_PRICE_TOLERANCE = 1e-7  # of the highest price, where that is more


class IntervalState:
    def __init__(self, interval: IntervalModel, solver: Solver) -> None:
        self.interval, self.network, self._solver = interval, interval.network, solver
        self.damping = LossDamping(solver, interval.network)
        # Lossless at first: with no angles yet, a phase shifter's flow would be far from real.
        self.point = self.next_point = OperatingPoint(interval.grid, np.zeros(interval.grid.size), lossy=False)
        self.prices, self.last_move = np.zeros(0), np.inf

    def update_next_point(self, values: np.ndarray) -> None:
        """Find the operating point that a solution leads to."""
        self.prices = self.network.prices(self._solver)
        injections = self.interval.injection_map.injections(values)
        self.next_point = self.point.step_towards(injections, self.interval.market.rules.losses)

    def violated_limits(self) -> list[Limit]:
        point = self.next_point
        return limits_of(self.interval.grid).violated(point.flows, point.reactive_margins, self.network.monitored)

    def has_converged(self, values: np.ndarray) -> bool:
        """Return whether the interval has converged.

        It has if every node balances, and the limits and prices would be the same at the new operating point.
        """
        next_point = self.next_point
        if np.abs(next_point.injections - self.interval.injection_map.injections(values)).sum() > BALANCE_TOLERANCE_MW:
            return False
        limited = [limit.lines[0] for limit in self.network.monitored]
        margin_changes = np.abs(next_point.reactive_margins - self.point.reactive_margins)[limited]
        if margin_changes.max(initial=0) > LIMIT_TOLERANCE_MW:
            return False
        if not next_point.resistance.any():
            return True
        allowed = np.maximum(PRICE_TOLERANCE, RELATIVE_PRICE_TOLERANCE * np.abs(self.prices).max())
        drift = np.abs(self.network.prices_at(next_point, self._solver) - self.prices).max()
        distortion = np.abs(self.damping.price_distortion()).max()
        return bool(drift <= allowed and distortion <= allowed + self.damping.resolution)

    def update_damping(self, before: np.ndarray, after: np.ndarray) -> None:
        """Start or extend loss damping if the schedule's moves between passes are not shrinking fast enough.

        Undamped passes converge quadratically when they converge at all.
        """
        moves = np.abs(after[self.network.columns] - before[self.network.columns])
        if self.damping.is_active or moves.max() > self.last_move / 4:
            self.damping.add_moving_columns(moves > STEP_EDGES[1])
        self.last_move = moves.max()

    def relieved_constraints(self, node: str, least: float) -> Hashable | None:
        """Return the rows that lower the node's price by more than `least`, or None if the price is not that low."""
        terms = self.network.price_terms(self._solver)[:, self.interval.grid.position[node]]
        return tuple(np.flatnonzero(terms < -least)) if terms.sum() < -least else None
