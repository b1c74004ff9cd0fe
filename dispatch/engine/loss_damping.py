"""Damping of the loss iteration: a cost on moving the schedule between passes, so that they converge.

With losses, the cheapest dispatch often has several units part-loaded. A linear programme's solution is a vertex, so it
alternates between two schedules. So each pass also charges for the losses that its own move would add, to second order.
That cost is a sum of squares along a few directions, and each square is laid out as steps that double in width. It is
zero for no move, so it leaves no trace in the final schedule or prices.
"""

import numpy as np

from dispatch.engine.constraints.network import NetworkRows
from dispatch.engine.dc_flow import OperatingPoint
from dispatch.engine.solver import INFINITY, Row, Solver, rows_with_own_columns

STEP_EDGES = np.concatenate([[0], 2e-4 * 2.0 ** np.arange(25)])  # MW
STEP_WIDTHS = np.append(np.diff(STEP_EDGES)[:-1], INFINITY)
STEP_MIDPOINTS = (STEP_EDGES[:-1] + STEP_EDGES[1:]) / 2
STEP_SIGNS = np.repeat([-1.0, 1.0], len(STEP_WIDTHS))
# Where losses are free or profitable, a small price still keeps the schedule from drifting.
MIN_LOSS_PRICE = 1.0
MIN_CURVATURE = 1e-9


class LossDamping:
    def __init__(self, solver: Solver, network: NetworkRows) -> None:
        self._solver, self._network = solver, network
        self._moving: list[int] = []  # among the network's columns
        self._steps: list[np.ndarray] = []  # for each direction, the columns of its steps
        self._directions = np.zeros((0, 0))
        self._receivers: np.ndarray | None = None  # of each line's flow, in the pass before
        self.resolution = 0.0  # the distortion that the first steps cause by themselves
        self.positions: list[int] = []  # of the rows in the solver

    @property
    def is_active(self) -> bool:
        return bool(self._moving)

    def add_moving_columns(self, moved: np.ndarray) -> None:
        for position in np.flatnonzero(moved):
            if position not in self._moving:
                self._moving.append(int(position))
                self._steps.append(self._solver.add_columns(0 * STEP_SIGNS, 0, np.tile(STEP_WIDTHS, 2)))

    def rows(self, point: OperatingPoint, prices: np.ndarray, values: np.ndarray) -> list[Row]:
        """Set the damping costs, and return the rows that centre them on these values."""
        before, self._receivers = self._receivers, point.receivers
        if before is None or not self._moving:
            return []
        response = point.flow_response(self._network.injection_map.unit_injections(self._moving))
        # A flow that has just reversed may reverse again, and its loss is then paid for at the other end.
        loss_prices = np.maximum(prices[point.receivers], prices[before])
        weights = 2 * point.resistance * np.maximum(loss_prices, MIN_LOSS_PRICE)
        curvatures, vectors = np.linalg.eigh((response.T * weights) @ response)
        # Moves that change no loss are left to the tie-break.
        curvatures[curvatures < MIN_CURVATURE * max(curvatures.max(), 1)] = 0
        self._directions = vectors.T
        self.resolution = float((np.abs(vectors) @ curvatures).max() * STEP_MIDPOINTS[0])
        self._solver.set_costs(np.concatenate(self._steps), np.outer(curvatures, np.tile(STEP_MIDPOINTS, 2)).ravel())
        columns = self._network.columns[self._moving]
        centres = self._directions @ values[columns]
        return rows_with_own_columns(centres, centres, columns, self._directions, np.array(self._steps), STEP_SIGNS)

    def price_distortion(self) -> np.ndarray:
        """Return the gap, in PHP/MWh, that damping leaves between each of the network's columns and its nodal price."""
        gaps = np.zeros(len(self._network.columns))
        gaps[self._moving] = self._solver.duals[self.positions] @ self._directions
        return gaps

    def remove_from(self, solver: Solver) -> None:
        if self._steps:
            solver.set_costs(np.concatenate(self._steps), 0)
