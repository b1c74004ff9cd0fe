"""The rows that tie the programme to the grid: each island's balance (A §2.1) and the monitored flow limits.

They are linear in the nodes' injections, around an operating point that every pass moves.
"""

import numpy as np
from scipy import sparse

from dispatch.engine.constraints.limits import Limit
from dispatch.engine.dc_flow import OperatingPoint
from dispatch.engine.grid import Grid
from dispatch.engine.market import Penalties
from dispatch.engine.programme import Programme
from dispatch.engine.solver import INFINITY, Row, Solver, rows_with_own_columns


class InjectionMap:
    """The nodes at which an interval's columns inject, and the fixed injections."""

    def __init__(self, programme: Programme, grid: Grid) -> None:
        variables, names, amounts = zip(*programme.injections, strict=True) if programme.injections else ((), (), ())
        spread, shares = zip(*programme.spread_injections, strict=True)
        by_spread = np.array(shares)
        which, reached = np.nonzero(by_spread)
        self.columns, indexes = np.unique(programme.layout.positions([*variables, *spread]), return_inverse=True)
        nodes = np.append(np.array([grid.position[name] for name in names], int), reached)
        columns = np.append(indexes[: len(variables)], indexes[len(variables) + which])
        # MW into each node for a unit of each column.
        entries = np.append(amounts, by_spread[which, reached])
        self._by_column = sparse.csr_array((entries, (columns, nodes)), (len(self.columns), grid.size))
        self._by_node = self._by_column.T
        self.fixed = grid.by_node(programme.fixed_injections)

    def injections(self, values: np.ndarray) -> np.ndarray:
        return self.fixed + self._by_node @ values[self.columns]

    def column_factors(self, factors: np.ndarray) -> np.ndarray:
        """Return each row of factors on the nodes as factors on the columns."""
        return (self._by_column @ factors.T).T

    def unit_injections(self, indexes: list[int]) -> np.ndarray:
        """Return the nodes' injections for a unit of each column at these places among `columns`."""
        return self._by_column[indexes].toarray().T


class NetworkRows:
    def __init__(self, injection_map: InjectionMap, solver: Solver, grid: Grid, penalties: Penalties) -> None:
        self._solver, self._grid, self._penalties = solver, grid, penalties
        self.injection_map, self.columns = injection_map, injection_map.columns
        self.monitored: dict[Limit, np.ndarray] = {}  # each one's slack columns, upwards and downwards
        self._weights = np.zeros((len(grid.lines), 0))  # on the lines, for each monitored limit
        self._factors = np.zeros((0, grid.size))  # on the nodes, for each row
        self._latest_point: OperatingPoint | None = None
        self._latest_factors = self._factors
        self.positions: list[int] = []  # of the rows in the solver: the islands', then the limits'

    def monitor(self, limits: list[Limit]) -> None:
        if limits:
            penalties = np.repeat([limit.penalty(self._penalties) for limit in limits], 2)
            slacks = self._solver.add_columns(penalties, 0, INFINITY).reshape(-1, 2)
            self.monitored |= dict(zip(limits, slacks, strict=True))
            self._weights = np.hstack([self._weights, self._line_weights(limits)])
            self._latest_point = None

    def _line_weights(self, limits: list[Limit]) -> np.ndarray:
        return np.column_stack([np.bincount(each.lines, each.factors, len(self._weights)) for each in limits])

    def rows(self, point: OperatingPoint) -> list[Row]:
        """Return the balance and limit rows, linearised at the point. Prices are read against the last point given."""
        self._factors = self._factors_at(point)
        return self._rows(point, self._factors)

    def relinearise(self, solver: Solver, point: OperatingPoint) -> None:
        """Linearise the rows at another operating point, in a fork of the solver."""
        for position, row in zip(self.positions, self._rows(point, self._factors_at(point)), strict=True):
            solver.set_row(position, *row)

    def _rows(self, point: OperatingPoint, factors: np.ndarray) -> list[Row]:
        islands = self._grid.island_count
        coefficients = self.injection_map.column_factors(factors)
        offsets = factors @ (self.injection_map.fixed - point.injections)
        offsets[islands:] += point.flows @ self._weights
        rows = [(-offsets[index], -offsets[index], self.columns, coefficients[index]) for index in range(islands)]
        if not self.monitored:
            return rows
        bounds = np.array([limit.bounds(point.reactive_margins[limit.lines[0]]) for limit in self.monitored])
        lower, upper = bounds.T - offsets[islands:]
        slacks = np.array(list(self.monitored.values()))
        return rows + rows_with_own_columns(lower, upper, self.columns, coefficients[islands:], slacks, (-1.0, 1.0))

    def _factors_at(self, point: OperatingPoint) -> np.ndarray:
        """Return the rows' factors. The last are cached, since the next pass uses those of the convergence test."""
        if point is not self._latest_point:
            self._latest_factors = np.vstack([point.delivery_factors, point.shift_factors(self._weights)])
            self._latest_point = point
        return self._latest_factors

    @property
    def delivery_factors(self) -> np.ndarray:
        return self._factors[: self._grid.island_count].sum(axis=0)

    def sensitivities(self, limits: list[Limit], point: OperatingPoint) -> np.ndarray:
        """Return the sensitivity of each limit's flow to the programme's columns, with every island kept in balance."""
        rows = self.injection_map.column_factors(point.shift_factors(self._line_weights(limits)))
        balances = self.injection_map.column_factors(point.delivery_factors)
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
        """Return each monitored limit's shadow price: negative at its upper bound, and positive at its lower."""
        return dict(zip(self.monitored, solver.duals[self.positions[self._grid.island_count :]].tolist(), strict=True))
