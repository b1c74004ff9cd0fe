"""The interface to the HiGHS solver, which keeps the programme in memory between solves.

Pyomo compiles the model once. The network's rows are dense and change in every loss pass, so they are written straight
into HiGHS: through Pyomo each pass would take several times as long.
"""

import copy
import itertools
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

import highspy
import numpy as np
from numpy.typing import ArrayLike
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from dispatch.engine.programme import Column, Programme, Variable
from dispatch.engine.result import DispatchError

INFINITY = highspy.kHighsInf
Status = highspy.HighsModelStatus
ZERO_MW = 1e-6
OUT_OF_TIME = "The solver ran out of time. The parameter solver_seconds sets how long it has."

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,  # workers are forked
    "mip_rel_gap": 0.0,
    "small_matrix_value": 1e-12,
    "simplex_dual_edge_weight_strategy": 1,  # Devex, since exact weights are dear to renew after every pass
}
# The warm dual simplex now and then stops just short of its tolerances. The others start afresh.
ATTEMPTS: list[dict[str, Any]] = [
    {"presolve": "off", "simplex_strategy": 1, "dual_feasibility_tolerance": 1e-7},
    {"simplex_strategy": 4},  # primal
    {"presolve": "on"},
    {"dual_feasibility_tolerance": 1e-5},
]


class Solver:
    def __init__(self, programme: Programme, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self._highs = _quiet_highs()
        self.values = self.duals = self.reduced_costs = np.zeros(0)
        variables = programme.variables
        self._columns = dict(zip(map(id, [*variables, *programme.columns]), itertools.count()))
        self._rows: dict[int, int] = {}
        if variables:
            self._load_model(programme, variables)
        if programme.columns:
            self._load_columns(programme.columns)
        self._either_or = [self.columns(triple) for triple in programme.either_or]
        self._pair_limits = [[first.ub, second.ub] for first, second, _ in programme.either_or]

    def _load_model(self, programme: Programme, variables: list[Variable]) -> None:
        form = LinearStandardFormCompiler().write(programme.finished(), format=StandardFormFormat.MIXED_STANDARD_FORM)
        column_of = self.columns(form.columns)  # the compiler leaves out what it finds unused
        costs = np.zeros(len(variables))
        costs[column_of] = form.c.toarray()[0]
        lower, upper = np.array([variable.bounds for variable in variables], float).T
        self.add_columns(costs, lower, np.nan_to_num(upper, nan=INFINITY))
        matrix, senses = form.A.tocsr(), np.array([row.bound_type for row in form.rows])
        lower, upper = np.where(senses <= 0, form.rhs, -INFINITY), np.where(senses >= 0, form.rhs, INFINITY)
        self._highs.addRows(
            len(senses), lower, upper, matrix.nnz, matrix.indptr[:-1], column_of[matrix.indices], matrix.data
        )
        self._rows = {id(row.constraint): position for position, row in enumerate(form.rows)}

    def _load_columns(self, columns: list[Column]) -> None:
        rows, count = np.array([self._rows[id(each.constraint)] for each in columns], np.int32), len(columns)
        costs, upper = np.array([[each.cost for each in columns], [each.ub for each in columns]], float)
        starts = np.arange(count, dtype=np.int32)
        self._highs.addCols(count, costs, np.zeros(count), upper, count, starts, rows, np.full(count, -1.0))

    def columns(self, variables: Sequence[Variable]) -> np.ndarray:
        return np.array([self._columns[id(variable)] for variable in variables], np.int32)

    def value(self, variable: Variable) -> float:
        return float(self.values[self._columns[id(variable)]])

    def worth(self, blocks: Sequence[tuple[float, Variable]]) -> float:
        """Return Σ price × cleared MW over the blocks."""
        prices, cleared = np.array([price for price, _ in blocks]), self.columns([mw for _, mw in blocks])
        return float((prices * self.values[cleared]).sum())

    def dual(self, constraint: object) -> float:
        """Return the constraint's shadow price: the cost of raising its bound by one."""
        return float(self.duals[self._rows[id(constraint)]])

    def row(self, constraint: object) -> int:
        return self._rows[id(constraint)]

    @property
    def row_count(self) -> int:
        return self._highs.getNumRow()

    def add_columns(self, costs: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> np.ndarray:
        costs, lower, upper = (
            np.array(each, float) for each in np.broadcast_arrays(np.atleast_1d(costs), lower, upper)
        )
        first, none = self._highs.getNumCol(), np.zeros(0, np.int32)
        self._highs.addCols(len(costs), costs, lower, upper, 0, none, none, np.zeros(0))
        return np.arange(first, first + len(costs), dtype=np.int32)

    def add_rows(self, rows: Sequence[tuple[float, float, np.ndarray, np.ndarray]]) -> None:
        """Add rows, each given as its lower bound, upper bound, columns and coefficients."""
        if rows:
            lower, upper, columns, values = zip(*rows, strict=True)
            starts = np.cumsum([0, *map(len, columns)], dtype=np.int32)
            bounds = np.array(lower, float), np.array(upper, float)
            self._highs.addRows(
                len(rows), *bounds, starts[-1], starts[:-1], np.concatenate(columns), np.concatenate(values)
            )

    def rewrite_rows(self, first: int, rows: Sequence[tuple[float, float, np.ndarray, np.ndarray]]) -> None:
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
        return self._holding(self._highs.getLp())

    def _holding(self, lp: highspy.HighsLp) -> Self:
        other = copy.copy(self)
        other._highs = _quiet_highs()
        other._highs.passModel(lp)
        other._highs.setBasis(self._highs.getBasis())
        return other

    def on_optimal_face(self, tolerance: float) -> Self:
        """Return a copy with no costs, in which only solutions as cheap as the current one are feasible."""
        lp, solution = self._highs.getLp(), self._highs.getSolution()
        held_columns, held_rows = np.abs(self.reduced_costs) > tolerance, np.abs(self.duals) > tolerance
        for triple in self._either_or:
            # The idle one of a pair stays idle.
            held_columns[triple[:2]] |= (self.values[triple[:2]] < ZERO_MW) & (self.values[triple[1::-1]] >= ZERO_MW)
        lp.col_lower_, lp.col_upper_ = (np.where(held_columns, self.values, b) for b in (lp.col_lower_, lp.col_upper_))
        lp.row_lower_, lp.row_upper_ = (
            np.where(held_rows, solution.row_value, b) for b in (lp.row_lower_, lp.row_upper_)
        )
        lp.col_cost_ = np.zeros(lp.num_col_)
        other = self._holding(lp)
        other._either_or = []
        return other

    def reopen_choices(self) -> None:
        """Let the next solve choose afresh between each either-or pair."""
        for triple, limits in zip(self._either_or, self._pair_limits, strict=True):
            self.set_bounds(triple[:2], 0, limits)

    def solve(self) -> None:
        if not self.try_to_solve():
            raise DispatchError(
                f"HiGHS found no solution: {self._highs.modelStatusToString(self._highs.getModelStatus())}."
            )

    def try_to_solve(self) -> bool:
        """Solve, and return whether an optimal solution was found.

        Prices need a linear programme, so any integer choice is made first and then fixed.
        """
        if not self._run():
            return False
        if not any(self.values[triple[:2]].min() > ZERO_MW for triple in self._either_or):
            return True
        switches = np.array([triple[2] for triple in self._either_or], np.int32)
        self._highs.changeColsIntegrality(len(switches), switches, np.ones(len(switches), np.uint8))
        chosen = self._run()
        self._highs.changeColsIntegrality(len(switches), switches, np.zeros(len(switches), np.uint8))
        for triple in self._either_or if chosen else ():
            self.set_bounds(triple[1:2] if self.values[triple[2]] > 0.5 else triple[:1], 0, 0)
        return chosen and self._run()

    def _run(self) -> bool:
        for attempt, options in enumerate(ATTEMPTS):
            if time.monotonic() > self._deadline:
                raise DispatchError(OUT_OF_TIME)
            if attempt:
                self._highs.clearSolver()
            # HiGHS counts its time limit over all the solves of a model.
            time_limit = self._highs.getRunTime() + max(self._deadline - time.monotonic(), 0)
            for name, value in (ATTEMPTS[0] | options | {"time_limit": time_limit}).items():
                self._highs.setOptionValue(name, value)
            _run_apart(self._highs)
            status = self._highs.getModelStatus()
            if status == Status.kTimeLimit:
                raise DispatchError(OUT_OF_TIME)
            if status == Status.kOptimal:
                solution = self._highs.getSolution()
                self.values, self.duals = np.array(solution.col_value), np.array(solution.row_dual)
                self.reduced_costs = np.array(solution.col_dual)
                return True
            if status == Status.kInfeasible and attempt:
                break
        return False


def _run_apart(highs: highspy.Highs) -> None:
    """Run HiGHS, apart from whatever use the calling program makes of it.

    HiGHS keeps a scheduler for each calling thread, sized by the first run, and refuses a run that asks for another
    size. So we leave none of ours behind, and where the caller's is in the way we run on a thread of our own.
    """
    if not _run_and_release(highs):
        with ThreadPoolExecutor(1) as pool:
            pool.submit(_run_and_release, highs).result()


def _run_and_release(highs: highspy.Highs) -> bool:
    """Run HiGHS on this thread, and return whether its scheduler allowed that."""
    if highs.run() == highspy.HighsStatus.kError and not _scheduler_is_ours():
        return False
    highspy.Highs.resetGlobalScheduler(True)
    return True


def _scheduler_is_ours() -> bool:
    return _quiet_highs().run() != highspy.HighsStatus.kError  # an empty model can fail in no other way


def _quiet_highs() -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in OPTIONS.items():
        highs.setOptionValue(name, value)
    return highs
