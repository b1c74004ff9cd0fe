"""The DC power flow with losses, and its derivatives (A §2.5.6 to §2.5.10).

A line loses r × flow² / 100 MW, withdrawn at its receiving end. Loss and shift factors are derivatives of the flow
equations including those withdrawals.
"""

from functools import cached_property

import numpy as np

from dispatch.engine.grid import Grid
from dispatch.engine.linear_systems import FactorisedMatrix


class PowerFlowFailed(Exception):
    """Raised when no AC base point can be found. The message gives the reason."""


class OperatingPoint:
    """The flows at some voltage angles, and the injections that would give them."""

    def __init__(self, grid: Grid, angles: np.ndarray, lossy: bool) -> None:
        self._grid, self.angles = grid, angles
        self.resistance = grid.resistance * lossy
        self.flows = grid.flows_from_angles(angles) - grid.susceptance * grid.shift
        self.losses = self.resistance * self.flows**2
        self.reactive_margins = np.zeros(len(grid.lines))  # what the reactive flow takes off each rating
        self.receivers = np.where(self.flows >= 0, grid.ends, grid.starts)
        self.injections = (
            np.bincount(grid.starts, self.flows, grid.size)
            - np.bincount(grid.ends, self.flows, grid.size)
            + np.bincount(self.receivers, self.losses, grid.size)
        )

    def step_towards(self, injections: np.ndarray, lossy: bool) -> "OperatingPoint":
        """Return the operating point one Newton step closer to these injections.

        The passes thus solve the power flow along with the dispatch, and no single pass has to.
        """
        return OperatingPoint(self._grid, self.angles + self._jacobian.solve(injections - self.injections), lossy)

    def with_fixed_losses(self) -> "OperatingPoint":
        """Return the same operating point with constant losses, so that marginal losses are zero."""
        point = OperatingPoint(self._grid, self.angles, lossy=False)
        point.flows, point.losses, point.injections = self.flows, self.losses, self.injections
        point.reactive_margins = self.reactive_margins
        return point

    @cached_property
    def delivery_factors(self) -> np.ndarray:
        """Return, for each island, the share of an extra MW at each node that reaches the reference node.

        That is 1 / TLF (A §2.1.7).
        """
        grid = self._grid
        factors = -self._jacobian.solve(self._jacobian.reference_rows, transposed=True)
        factors[grid.references] = 1
        return factors * (grid.island == np.arange(grid.island_count)[:, None])

    def shift_factors(self, weights: np.ndarray) -> np.ndarray:
        """Return the shift factors, by node, of each sum of line flows that a column of `weights` defines."""
        by_node = self._grid.flow_sensitivities @ weights
        return self._jacobian.solve(by_node, transposed=True).T

    def flow_response(self, injections: np.ndarray) -> np.ndarray:
        """Return the change in every line's flow for each column of injections."""
        return self._grid.flows_from_angles(self._jacobian.solve(injections))

    @cached_property
    def _jacobian(self) -> FactorisedMatrix:
        if not self.resistance.any():
            return self._grid.lossless
        marginal = 2 * self.resistance * self.flows
        return self._grid.factorise(1 + np.minimum(marginal, 0), np.maximum(marginal, 0) - 1)
