"""The interface to the HiGHS solver, which keeps the programme in memory between solves.

The programme is compiled once. The network's rows are dense and change in every loss pass, so they are written straight
into HiGHS: through Pyomo each pass would take several times as long.
"""

import copy
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import Any, Self

import highspy
import numpy as np
from numpy.typing import ArrayLike

from dispatch.engine.programme import Programme, Variable
from dispatch.engine.result import DispatchError

INFINITY = highspy.kHighsInf
Basis = highspy.HighsBasis
Status = highspy.HighsModelStatus
Row = tuple[float, float, np.ndarray, np.ndarray]  # lower bound, upper bound, columns and coefficients
ZERO_MW = 1e-6
OUT_OF_TIME = "The solver ran out of time. The parameter solver_seconds sets how long it has."

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,  # workers are forked
    "mip_rel_gap": 0.0,
    "small_matrix_value": 1e-12,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, since exact weights are costly to recompute after every pass
}
SIMPLEX_OPTIONS: dict[str, Any] = {
    "presolve": "off",
    "simplex_strategy": 1,  # dual
    "dual_feasibility_tolerance": 1e-7,
    "dual_simplex_cost_perturbation_multiplier": 1.0,
    "simplex_iteration_limit": highspy.kHighsIInf,
}
# Perturbed costs keep the simplex from stalling, but swamp those of loss damping, which then takes many iterations to
# put right. So a damped pass first tries without. If it does stall, it stops, and the next attempt has them.
UNPERTURBED = {"dual_simplex_cost_perturbation_multiplier": 0.0, "simplex_iteration_limit": 1000}
# The warm dual simplex sometimes stops just short of its tolerances. These attempts start with no basis.
COLD_ATTEMPTS: list[dict[str, Any]] = [
    {"simplex_strategy": 4},  # primal
    {"presolve": "on"},
    {"dual_feasibility_tolerance": 1e-5},
]


class Solution:
    """HiGHS hands each part over as a list, which is slow, so a part becomes an array only if it is asked for."""

    def __init__(self, solution: highspy.HighsSolution) -> None:
        self._found = solution

    @cached_property
    def values(self) -> np.ndarray:
        return np.fromiter(self._found.col_value, float)

    @cached_property
    def duals(self) -> np.ndarray:
        return np.fromiter(self._found.row_dual, float)

    @cached_property
    def reduced_costs(self) -> np.ndarray:
        return np.fromiter(self._found.col_dual, float)


class Solver:
    def __init__(self, programme: Programme, seconds: float, warm_start: Basis | None = None) -> None:
        """`warm_start` is the `first_basis` of another solver whose first problem was the same."""
        self._deadline = time.monotonic() + seconds
        self._highs, self._layout, self._warm_start = _quiet_highs(), programme.layout, warm_start
        self.first_basis: Basis | None = None  # the basis of the first solution
        self._solution = Solution(highspy.HighsSolution())
        matrix = self._layout.matrix
        self.add_columns(matrix.costs, matrix.lower, matrix.upper)
        rows = matrix.coefficients
        row_bounds = matrix.row_lower, matrix.row_upper
        self._highs.addRows(rows.shape[0], *row_bounds, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
        self._either_or = [self.columns(triple) for triple in programme.either_or_pairs]
        self._pair_limits = [[first.ub, second.ub] for first, second, _ in programme.either_or_pairs]

    @property
    def values(self) -> np.ndarray:
        return self._solution.values

    @property
    def duals(self) -> np.ndarray:
        return self._solution.duals

    @property
    def reduced_costs(self) -> np.ndarray:
        return self._solution.reduced_costs

    def with_values(self, values: np.ndarray) -> Self:
        """Return a view of the solver in which the solution has these values, and the same prices."""
        other = copy.copy(self)
        other._solution = copy.copy(self._solution)
        other._solution.values = values
        return other

    def columns(self, variables: Sequence[Variable]) -> np.ndarray:
        return self._layout.positions(variables)

    def value(self, variable: Variable) -> float:
        return self.values.item(self._layout.column_of[id(variable)])

    def cleared_value(self, blocks: Sequence[tuple[float, Variable]]) -> float:
        """Return Σ price × cleared MW over the blocks."""
        prices, cleared = np.array([price for price, _ in blocks]), self.columns([mw for _, mw in blocks])
        return float((prices * self.values[cleared]).sum())

    def dual(self, constraint: object) -> float:
        """Return the constraint's shadow price: the cost of raising its bound by one."""
        return float(self.duals[self.row(constraint)])

    def row(self, constraint: object) -> int:
        return self._layout.row_of[id(constraint)]

    @property
    def row_count(self) -> int:
        return self._highs.getNumRow()

    def add_columns(self, costs: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        arrays = np.broadcast_arrays(np.atleast_1d(costs), lower, upper)
        costs, lower, upper = (np.array(each, float) for each in arrays)
        first, none = self._highs.getNumCol(), np.zeros(0, np.int32)
        self._highs.addCols(len(costs), costs, lower, upper, 0, none, none, np.zeros(0))
        return np.arange(first, first + len(costs), dtype=np.int32)

    def add_rows(self, rows: Sequence[Row]) -> None:
        if rows:
            lower, upper, columns, values = zip(*rows, strict=True)
            starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
            bounds = np.array(lower, float), np.array(upper, float)
            entries = np.concatenate(columns), np.concatenate(values)
            self._highs.addRows(len(rows), *bounds, starts[-1], starts[:-1], *entries)

    def rewrite_rows(self, first: int, rows: Sequence[Row]) -> None:
        """Replace the rows from `first` on with as many or more, keeping the basis for a warm start."""
        basis, replaced = self._highs.getBasis(), self.row_count - first
        self._highs.deleteRows(replaced, np.arange(first, first + replaced, dtype=np.int32))
        self.add_rows(rows[:replaced])
        if basis.valid:
            basis.alien = True  # new coefficients may have made it singular
            self._highs.setBasis(basis)
        self.add_rows(rows[replaced:])

    def bounds(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        lp = self._highs.getLp()
        return np.array(lp.col_lower_)[columns], np.array(lp.col_upper_)[columns]

    def costs(self, columns: np.ndarray) -> np.ndarray:
        return np.array(self._highs.getLp().col_cost_)[columns]

    def set_bounds(self, columns: np.ndarray, lower: ArrayLike, upper: ArrayLike) -> None:
        lower, upper = (np.full(len(columns), bound, float) for bound in (lower, upper))
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def set_costs(self, columns: np.ndarray, costs: ArrayLike) -> None:
        self._highs.changeColsCost(len(columns), columns, np.full(len(columns), costs, float))

    def set_coefficient(self, row: int, column: int, value: float) -> None:
        self._highs.changeCoeff(row, column, value)

    def set_row(self, row: int, lower: float, upper: float, columns: np.ndarray, values: np.ndarray) -> None:
        self._highs.changeRowBounds(row, lower, upper)
        for column, value in zip(columns.tolist(), values.tolist(), strict=True):
            self.set_coefficient(row, column, value)

    def fork(self) -> Self:
        """Return a copy that can be changed and solved independently, starting from the current basis."""
        return self._copy_with(self._highs.getLp())

    def _copy_with(self, lp: highspy.HighsLp) -> Self:
        other = copy.copy(self)
        other._highs = _quiet_highs()
        other._highs.passModel(lp)
        other._highs.setBasis(self._highs.getBasis())
        return other

    def on_optimal_face(self, tolerance: float) -> Self:
        """Return a copy with no costs, in which only solutions as cheap as the current one are feasible."""
        lp, solution = self._highs.getLp(), self._highs.getSolution()
        fixed_columns, fixed_rows = np.abs(self.reduced_costs) > tolerance, np.abs(self.duals) > tolerance
        for triple in self._either_or:
            # The idle one of a pair stays idle.
            fixed_columns[triple[:2]] |= (self.values[triple[:2]] < ZERO_MW) & (self.values[triple[1::-1]] >= ZERO_MW)
        lp.col_lower_, lp.col_upper_ = (np.where(fixed_columns, self.values, b) for b in (lp.col_lower_, lp.col_upper_))
        lp.row_lower_ = np.where(fixed_rows, solution.row_value, lp.row_lower_)
        lp.row_upper_ = np.where(fixed_rows, solution.row_value, lp.row_upper_)
        lp.col_cost_ = np.zeros(lp.num_col_)
        other = self._copy_with(lp)
        other._either_or = []
        return other

    def release_either_or_pairs(self) -> None:
        """Let the next solve choose again between each either-or pair."""
        for triple, limits in zip(self._either_or, self._pair_limits, strict=True):
            self.set_bounds(triple[:2], 0, limits)

    def solve(self, *, perturbed: bool = True) -> None:
        if not self.try_to_solve(perturbed=perturbed):
            status = self._highs.modelStatusToString(self._highs.getModelStatus())
            raise DispatchError(f"HiGHS found no solution: {status}.")

    def try_to_solve(self, *, perturbed: bool = True) -> bool:
        """Solve, and return whether an optimal solution was found.

        Prices need a linear programme, so any integer choice is made first and then fixed.
        """
        if not self._run(perturbed=perturbed):
            return False
        if not any(self.values[triple[:2]].min() > ZERO_MW for triple in self._either_or):
            return True
        switches = np.array([triple[2] for triple in self._either_or], np.int32)
        self._highs.changeColsIntegrality(len(switches), switches, np.ones(len(switches), np.uint8))
        chosen = self._run(is_integer=True)
        self._highs.changeColsIntegrality(len(switches), switches, np.zeros(len(switches), np.uint8))
        for triple in self._either_or if chosen else ():
            self.set_bounds(triple[1:2] if self.values[triple[2]] > 0.5 else triple[:1], 0, 0)
        return chosen and self._run()

    def _run(self, is_integer: bool = False, perturbed: bool = True) -> bool:
        if self._warm_start and not self.first_basis:
            self._highs.setBasis(self._warm_start)
        warm = [{}] if perturbed else [UNPERTURBED, {}]
        for attempt, options in enumerate([*warm, *COLD_ATTEMPTS]):
            if time.monotonic() > self._deadline:
                raise DispatchError(OUT_OF_TIME)
            if is_cold := attempt >= len(warm):
                self._highs.clearSolver()
            # HiGHS counts its time limit over all of a model's linear solves, but afresh for each integer one.
            time_limit = (0 if is_integer else self._highs.getRunTime()) + max(self._deadline - time.monotonic(), 0)
            for name, value in (SIMPLEX_OPTIONS | options | {"time_limit": time_limit}).items():
                self._highs.setOptionValue(name, value)
            _run_isolated(self._highs)
            status = self._highs.getModelStatus()
            if status == Status.kTimeLimit:
                raise DispatchError(OUT_OF_TIME)
            if status == Status.kOptimal:
                self._solution = Solution(self._highs.getSolution())
                self.first_basis = self.first_basis or self._highs.getBasis()
                return True
            if status == Status.kInfeasible and is_cold:
                break
        return False


def rows_with_own_columns(
    lower: np.ndarray, upper: np.ndarray, shared: np.ndarray, values: np.ndarray, own: np.ndarray, signs: ArrayLike
) -> list[Row]:
    """Return rows that each have their `values` on the `shared` columns, and the `signs` on their `own`."""
    columns = np.hstack([np.broadcast_to(shared, values.shape), own])
    coefficients = np.hstack([values, np.broadcast_to(signs, own.shape)])
    return list(zip(lower.tolist(), upper.tolist(), columns, coefficients, strict=True))


def _run_isolated(highs: highspy.Highs) -> None:
    """Run HiGHS without disturbing, or being disturbed by, the calling program's own use of it.

    HiGHS keeps a scheduler for each calling thread, sized by the first run, and refuses a run that asks for another
    size. So we leave none of ours behind, and where the caller's is in the way we run on a thread of our own.
    """
    if not _run_and_release(highs):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(_run_and_release, highs).result()


def _run_and_release(highs: highspy.Highs) -> bool:
    """Run HiGHS on this thread, and return whether its scheduler allowed that."""
    if highs.run() == highspy.HighsStatus.kError and not _can_run_on_this_thread():
        return False
    highspy.Highs.resetGlobalScheduler(True)
    return True


def _can_run_on_this_thread() -> bool:
    return _quiet_highs().run() != highspy.HighsStatus.kError  # an empty model can fail in no other way


def _quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in OPTIONS.items():
        highs.setOptionValue(name, value)
    return highs
