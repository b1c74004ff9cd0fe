"""The scheduling run: solving and re-linearising the power flow in passes, until schedule and power flow agree."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dispatch.engine.constraints.self_scheduled import pro_rata_curtailment_rows
from dispatch.engine.dc_flow import PowerFlowFailed
from dispatch.engine.interval_state import IntervalState
from dispatch.engine.market import NetworkModel
from dispatch.engine.model import Model
from dispatch.engine.solver import Row, Solver
from dispatch.engine.ties import Ties

PASSES_WITH_FREE_DIRECTIONS = 12  # after these, links keep their directions, so that they cannot flip for ever


class Scheduler:
    def __init__(self, model: Model, *, within_limits: bool = True) -> None:
        self.model, self._within_limits = model, within_limits
        self.states = [IntervalState(interval, model.solver) for interval in model.intervals]
        self._ties = Ties((interval.programme for interval in model.intervals), model.solver)
        self._first_row = model.solver.row_count
        self._extra_rows: list[Row] = []
        self._order: list[tuple[int, int]] = []  # the changing rows, in the solver's order: family, and place in it
        self.values = np.zeros(0)
        self.passes, self.converged = 0, False

    @property
    def solution(self) -> Solver:
        """Return a view of the solver whose values are the schedule, with ties shared pro rata."""
        return self.model.solver.with_values(self.values)

    def run(self) -> None:
        self.converge()
        if self.model.rules.network_model != NetworkModel.DC and self.model.rules.losses:
            self._switch_to_ac()
        solver, penalties = self.model.solver, self.model.rules.penalties
        for state in self.states:
            outputs = state.interval.outputs
            self._extra_rows += pro_rata_curtailment_rows(outputs, solver, penalties, state.relieved_constraints)
        if self._extra_rows:
            self.converge()

    def _switch_to_ac(self) -> None:
        """Switch every interval to the AC power flow, and converge again.

        It starts from the DC solution, whose losses are nearly right, so that the first power flow starts close.
        """
        from dispatch.engine.ac_flow import AcOperatingPoint  # imported lazily, as it brings in the power flow library

        for state in self.states:
            injections = state.interval.injection_map.injections(self.values)
            state.point = AcOperatingPoint(state.interval, injections, np.exp(1j * state.point.angles))
        self.converge()
        if not self.converged:
            raise PowerFlowFailed("the schedule and the AC power flow did not converge")

    def converge(self) -> None:
        sharing_ties = False
        for state in self.states:
            state.last_move = np.inf
        for number in range(self.model.rules.most_passes):
            self.passes += 1
            if number < PASSES_WITH_FREE_DIRECTIONS:
                self.model.solver.release_either_or_pairs()
            before = self.values
            self._solve_within_limits(sharing_ties)
            self.converged = self._has_converged()
            if self.converged and not sharing_ties:
                # Ties wait until now, since sharing them takes solves of its own. It may move flows and losses.
                sharing_ties, self.values = True, self._ties.pro_rata_values()
                if self.values is not self.model.solver.values:
                    self._update_next_points()
                    self.converged = self._has_converged() and not (
                        self._within_limits and any(map(IntervalState.violated_limits, self.states))
                    )
            for state in self.states:
                state.point = state.next_point
                if len(before) and not self.converged:
                    state.update_damping(before, self.values)
            if self.converged:
                return

    def _solve_within_limits(self, sharing_ties: bool) -> None:
        damping_rows = [state.damping.rows(state.point, state.prices, self.values) for state in self.states]
        while True:
            network_rows = [state.network.rows(state.point) for state in self.states]
            self._write_rows([*network_rows, *damping_rows, self._extra_rows])
            self.model.solver.solve(perturbed=not any(damping_rows))
            self.values = self._ties.pro_rata_values() if sharing_ties else self.model.solver.values
            self._update_next_points()
            violated = {state: state.violated_limits() for state in self.states if self._within_limits}
            if not any(violated.values()):
                return
            for state, limits in violated.items():
                state.network.monitor(limits)

    def _write_rows(self, families: Sequence[list[Row]]) -> None:
        """Write the rows that change between passes into the solver.

        A row keeps its place from one solve to the next, for the warm start. New ones go last.
        """
        known = set(self._order)
        keys = ((family, index) for family, rows in enumerate(families) for index in range(len(rows)))
        self._order += [key for key in keys if key not in known]
        self.model.solver.rewrite_rows(self._first_row, [families[family][index] for family, index in self._order])
        positions = defaultdict(list)
        for row, (family, _) in enumerate(self._order, self._first_row):
            positions[family].append(row)
        for index, state in enumerate(self.states):
            state.network.positions, state.damping.positions = positions[index], positions[len(self.states) + index]

    def _update_next_points(self) -> None:
        for state in self.states:
            state.update_next_point(self.values)

    def _has_converged(self) -> bool:
        return all(state.has_converged(self.values) for state in self.states)
