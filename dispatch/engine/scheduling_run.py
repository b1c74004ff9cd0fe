"""The scheduling run: solving and re-linearising the power flow in passes, until schedule and power flow agree."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dispatch.engine.constraints.self_scheduled import curtailed_together
from dispatch.engine.dc_flow import PowerFlowFailed
from dispatch.engine.interval_state import IntervalState
from dispatch.engine.market import NetworkModel
from dispatch.engine.model import Model
from dispatch.engine.solver import Row, Solver
from dispatch.engine.ties import Ties

FREE_PASSES = 12  # after these, links keep their directions, so that they cannot flip for ever


class Scheduler:
    def __init__(self, model: Model, *, within_limits: bool = True) -> None:
        self.model, self._within_limits = model, within_limits
        self.stages = [IntervalState(period, model.solver) for period in model.periods]
        self._ties = Ties((period.programme for period in model.periods), model.solver)
        self._first_row = model.solver.row_count
        self._extra_rows: list[Row] = []
        self._order: list[tuple[int, int]] = []  # the changing rows, in the solver's order: family, and place in it
        self.values = np.zeros(0)
        self.passes, self.converged = 0, False

    @property
    def scheduled(self) -> Solver:
        """Return a view of the solver whose values are the schedule, with ties shared pro rata."""
        return self.model.solver.with_values(self.values)

    def run(self) -> None:
        self.converge()
        if self.model.rules.network_model != NetworkModel.DC and self.model.rules.losses:
            self._move_to_ac()
        solver, penalties = self.model.solver, self.model.rules.penalties
        for stage in self.stages:
            self._extra_rows += curtailed_together(stage.period.outputs, solver, penalties, stage.relief)
        if self._extra_rows:
            self.converge()

    def _move_to_ac(self) -> None:
        """Switch every interval to the AC power flow, and converge again.

        It starts from the DC solution, whose losses are nearly right, so that the first power flow starts close.
        """
        from dispatch.engine.ac_flow import AcPoint  # imported lazily, as it brings in the power flow library

        for stage in self.stages:
            injections = stage.period.placement.injections(self.values)
            stage.point = AcPoint(stage.period, injections, np.exp(1j * stage.point.angles))
        self.converge()
        if not self.converged:
            raise PowerFlowFailed("the schedule and the AC power flow did not converge")

    def converge(self) -> None:
        sharing_ties = False
        for stage in self.stages:
            stage.last_move = np.inf
        for number in range(self.model.rules.most_passes):
            self.passes += 1
            if number < FREE_PASSES:
                self.model.solver.reopen_choices()
            before = self.values
            self._solve_within_limits(sharing_ties)
            self.converged = self._has_converged()
            if self.converged and not sharing_ties:
                # Ties wait until now, since sharing them takes solves of its own. It may move flows and losses.
                sharing_ties, self.values = True, self._ties.shared()
                if self.values is not self.model.solver.values:
                    self._follow()
                    self.converged = self._has_converged() and not (
                        self._within_limits and any(map(IntervalState.broken_limits, self.stages))
                    )
            for stage in self.stages:
                stage.point = stage.following
                if len(before) and not self.converged:
                    stage.damp(before, self.values)
            if self.converged:
                return

    def _solve_within_limits(self, sharing_ties: bool) -> None:
        bending = [stage.damping.rows(stage.point, stage.prices, self.values) for stage in self.stages]
        while True:
            self._write_rows([*(stage.network.rows(stage.point) for stage in self.stages), *bending, self._extra_rows])
            self.model.solver.solve()
            self.values = self._ties.shared() if sharing_ties else self.model.solver.values
            self._follow()
            broken = {stage: stage.broken_limits() for stage in self.stages if self._within_limits}
            if not any(broken.values()):
                return
            for stage, limits in broken.items():
                stage.network.watch(limits)

    def _write_rows(self, families: Sequence[list[Row]]) -> None:
        """Write the rows that change between passes into the solver.

        A row keeps its place from one solve to the next, for the warm start. New ones go last.
        """
        known = set(self._order)
        self._order += [(f, at) for f, rows in enumerate(families) for at in range(len(rows)) if (f, at) not in known]
        self.model.solver.rewrite_rows(self._first_row, [families[family][at] for family, at in self._order])
        places = defaultdict(list)
        for row, (family, _) in enumerate(self._order, self._first_row):
            places[family].append(row)
        for at, stage in enumerate(self.stages):
            stage.network.positions, stage.damping.positions = places[at], places[len(self.stages) + at]

    def _follow(self) -> None:
        for stage in self.stages:
            stage.follow(self.values)

    def _has_converged(self) -> bool:
        return all(stage.has_converged(self.values) for stage in self.stages)
