"""The rows that tie the programme to the grid: each island's balance (A §2.1) and the flow limits in play.

They are linear in the nodes' injections, around an operating point that every pass moves.
"""

from dataclasses import dataclass

import numpy as np

from dispatch.engine.constraints.limits import Limit
from dispatch.engine.dc_flow import OperatingPoint
from dispatch.engine.grid import Grid
from dispatch.engine.market import Penalties
from dispatch.engine.programme import Programme
from dispatch.engine.solver import INFINITY, Solver

Row = tuple[float, float, np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Watched:
    limit: Limit
    slacks: np.ndarray  # the columns of its violation upwards and downwards


class NetworkRows:
    def __init__(self, programme: Programme, solver: Solver, grid: Grid, penalties: Penalties) -> None:
        self._solver, self._grid, self._penalties = solver, grid, penalties
        variables, nodes, factors = zip(*programme.injections, strict=True)
        self.columns, among = np.unique(solver.columns(variables), return_inverse=True)
        # MW into each node for a unit of each column.
        self.placement = np.zeros((grid.size, len(self.columns)))
        np.add.at(self.placement, (np.array([grid.position[node] for node in nodes]), among), factors)
        self._fixed = np.array([programme.fixed_injections.get(node.name, 0.0) for node in grid.nodes])
        self.watched: dict[Limit, Watched] = {}
        self._weights = np.zeros((len(grid.lines), 0))  # on the lines, for each watched limit
        self._factors = np.zeros((0, grid.size))  # on the nodes, for each row
        self.positions: list[int] = []  # of the rows in the solver: the islands', then the limits'

    def watch(self, limit: Limit) -> None:
        self.watched[limit] = Watched(
            limit, self._solver.add_columns([limit.penalty(self._penalties)] * 2, 0, INFINITY)
        )
        self._weights = np.column_stack([self._weights, np.bincount(limit.lines, limit.factors, len(self._weights))])

    def injections(self, values: np.ndarray) -> np.ndarray:
        return self._fixed + self.placement @ values[self.columns]

    def rows(self, point: OperatingPoint) -> list[Row]:
        """Return the balance and limit rows, linearised at the point. Prices are read against the last point given."""
        self._factors = self._factors_at(point)
        return self._rows(point, self._factors)

    def rewrite(self, solver: Solver, point: OperatingPoint) -> None:
        """Linearise the rows at another operating point, in a fork of the solver."""
        for position, row in zip(self.positions, self._rows(point, self._factors_at(point)), strict=True):
            solver.set_row(position, *row)

    def _rows(self, point: OperatingPoint, factors: np.ndarray) -> list[Row]:
        islands = self._grid.island_count
        coefficients = factors @ self.placement
        offsets = factors @ (self._fixed - point.injections)
        offsets[islands:] += point.flows @ self._weights
        rows = [(-offsets[at], -offsets[at], self.columns, coefficients[at]) for at in range(islands)]
        for at, watched in enumerate(self.watched.values(), islands):
            columns, values = np.append(self.columns, watched.slacks), np.append(coefficients[at], (-1.0, 1.0))
            lowest, highest = watched.limit.bounds(point.reactive_margins[watched.limit.lines[0]])
            rows.append((lowest - offsets[at], highest - offsets[at], columns, values))
        return rows

    def _factors_at(self, point: OperatingPoint) -> np.ndarray:
        return np.vstack([point.delivery_factors, point.shift_factors(self._weights)])

    @property
    def delivery_factors(self) -> np.ndarray:
        return self._factors[: self._grid.island_count].sum(axis=0)

    def responses(self, limits: list[Limit], point: OperatingPoint) -> np.ndarray:
        """Return the sensitivity of each limit's flow to the programme's columns, with every island kept in balance."""
        weights = np.column_stack([np.bincount(each.lines, each.factors, len(self._weights)) for each in limits])
        rows, balances = point.shift_factors(weights) @ self.placement, point.delivery_factors @ self.placement
        return rows - np.linalg.lstsq(balances.T, rows.T, rcond=None)[0].T @ balances

    def price_terms(self, solver: Solver) -> np.ndarray:
        """Return each row's contribution to the price at each node. Their sum is the nodal price (A §6.4)."""
        return solver.duals[self.positions, None] * self._factors

    def prices(self, solver: Solver) -> np.ndarray:
        return solver.duals[self.positions] @ self._factors

    def prices_at(self, point: OperatingPoint, solver: Solver) -> np.ndarray:
        """Return the nodal prices that the same shadow prices would give at another operating point."""
        return solver.duals[self.positions] @ self._factors_at(point)

    def shadow_prices(self, solver: Solver) -> dict[Limit, float]:
        """Return each watched limit's shadow price: negative at its upper bound, and positive at its lower."""
        return dict(zip(self.watched, solver.duals[self.positions[self._grid.island_count :]].tolist(), strict=True))
