"""One interval's state between the loss passes: its operating point, prices and convergence test."""

from collections.abc import Hashable

import numpy as np

from dispatch.engine.constraints.limits import Limit, limits_of
from dispatch.engine.dc_flow import OperatingPoint
from dispatch.engine.loss_damping import EDGES, LossDamping
from dispatch.engine.model import IntervalModel
from dispatch.engine.solver import Solver

BALANCED_MW = 1e-4
SETTLED_MW = 0.01  # of a limit that the reactive flow moves
SETTLED_PRICE = 1e-3  # PHP/MWh
SETTLED_SHARE = 1e-7  # of the highest price, where that is more


class IntervalState:
    def __init__(self, period: IntervalModel, solver: Solver) -> None:
        self.period, self.network, self._solver = period, period.network, solver
        self.damping = LossDamping(solver, period.network)
        # Lossless at first: with no angles yet, a phase shifter's flow would be far from real.
        self.point = self.following = OperatingPoint(period.grid, np.zeros(period.grid.size), lossy=False)
        self.prices, self.last_move = np.zeros(0), np.inf

    def follow(self, values: np.ndarray) -> None:
        """Find the operating point that a solution leads to."""
        self.prices = self.network.prices(self._solver)
        self.following = self.point.towards(self.period.placement.injections(values), self.period.market.rules.losses)

    def broken_limits(self) -> list[Limit]:
        point = self.following
        return limits_of(self.period.grid).broken(point.flows, point.reactive_margins, self.network.watched)

    def has_converged(self, values: np.ndarray) -> bool:
        """Return whether the interval has converged.

        It has if every node balances, and the limits and prices would be the same at the new operating point.
        """
        following = self.following
        if np.abs(following.injections - self.period.placement.injections(values)).sum() > BALANCED_MW:
            return False
        limited = [limit.lines[0] for limit in self.network.watched]
        if np.abs(following.reactive_margins - self.point.reactive_margins)[limited].max(initial=0) > SETTLED_MW:
            return False
        if not following.resistance.any():
            return True
        allowed = np.maximum(SETTLED_PRICE, SETTLED_SHARE * np.abs(self.prices).max())
        drift = np.abs(self.network.prices_at(following, self._solver) - self.prices).max()
        return bool(drift <= allowed and np.abs(self.damping.distortion()).max() <= allowed + self.damping.resolution)

    def damp(self, before: np.ndarray, after: np.ndarray) -> None:
        """Start or extend loss damping if the schedule's moves between passes are not shrinking fast enough.

        Undamped passes converge quadratically when they converge at all.
        """
        moves = np.abs(after[self.network.columns] - before[self.network.columns])
        if self.damping.in_use or moves.max() > self.last_move / 4:
            self.damping.include(moves > EDGES[1])
        self.last_move = moves.max()

    def relief(self, node: str, least: float) -> Hashable | None:
        """Return the rows that lower the node's price by more than `least`, or None if the price is not that low."""
        terms = self.network.price_terms(self._solver)[:, self.period.grid.position[node]]
        return tuple(np.flatnonzero(terms < -least)) if terms.sum() < -least else None
