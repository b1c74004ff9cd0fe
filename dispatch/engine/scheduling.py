"""The scheduling run: solve, move the operating point to the solution, and again until the two agree."""

import copy
from collections.abc import Hashable, Sequence

import numpy as np

from dispatch.engine.constraints.limits import Limit, limits_of
from dispatch.engine.constraints.network import Row
from dispatch.engine.constraints.self_scheduled import curtailed_together
from dispatch.engine.curvature import EDGES, Curvature
from dispatch.engine.model import Model
from dispatch.engine.powerflow import OperatingPoint
from dispatch.engine.solver import Solver
from dispatch.engine.ties import Ties

BALANCED_MW = 1e-4
SETTLED_PRICE = 1e-3  # PHP/MWh
SETTLED_SHARE = 1e-7  # of the highest price, where that is more
FREE_PASSES = 12  # after these, links keep their directions, so that they cannot flip for ever


class Scheduler:
    def __init__(self, model: Model, *, within_limits: bool = True) -> None:
        self.model, self._within_limits = model, within_limits
        self.curvature = Curvature(model.solver, model.network)
        self._ties = Ties(model.programme, model.solver)
        self._first_row = model.solver.row_count
        self._extra_rows: list[Row] = []
        self._order: list[tuple[int, int]] = []  # the changing rows, in the solver's order: family, and place in it

        # Lossless at first: with no angles yet, a phase shifter's flow would be far from real.
        self.point = OperatingPoint(model.grid, np.zeros(model.grid.size), lossy=False)
        self.values = self.prices = np.zeros(0)
        self.passes, self.converged = 0, False

    @property
    def scheduled(self) -> Solver:
        """For reading the schedule, with its ties shared."""
        solver = copy.copy(self.model.solver)
        solver.values = self.values
        return solver

    def run(self) -> None:
        self.converge()
        model = self.model
        if rows := curtailed_together(model.outputs, model.solver, model.rules.penalties, self._relief):
            self._extra_rows += rows
            self.converge()

    def converge(self) -> None:
        model, last_move, sharing_ties = self.model, np.inf, False
        for number in range(model.rules.most_passes):
            self.passes += 1
            if number < FREE_PASSES:
                model.solver.reopen_choices()
            before = self.values
            following = self._solve_within_limits(sharing_ties)
            self.converged = self._agrees(following)
            if self.converged and not sharing_ties:
                # Ties wait until now, since sharing them takes solves of its own. It may move flows and losses.
                sharing_ties, self.values = True, self._ties.shared()
                if self.values is not model.solver.values:
                    following = self._following_point()
                    self.converged = self._agrees(following) and not self._broken_limits(following)
            self.point = following
            if self.converged:
                return
            if len(before):
                moves = np.abs(self.values[model.network.columns] - before[model.network.columns])
                # Plain passes close in quadratically when they close in at all.
                if self.curvature.in_use or moves.max() > last_move / 4:
                    self.curvature.include(moves > EDGES[1])
                last_move = moves.max()

    def _solve_within_limits(self, sharing_ties: bool) -> OperatingPoint:
        model = self.model
        bending = self.curvature.rows(self.point, self.prices, self.values)
        while True:
            self._write_rows([model.network.rows(self.point), bending, self._extra_rows])
            model.solver.solve()
            self.values = self._ties.shared() if sharing_ties else model.solver.values
            self.prices = model.network.prices(model.solver)
            following = self._following_point()
            if not (broken := self._broken_limits(following)):
                return following
            for limit in broken:
                model.network.watch(limit)

    def _write_rows(self, families: Sequence[list[Row]]) -> None:
        """A row keeps its place from one solve to the next, for the warm start. New ones go last."""
        known = set(self._order)
        self._order += [(f, at) for f, rows in enumerate(families) for at in range(len(rows)) if (f, at) not in known]
        self.model.solver.rewrite_rows(self._first_row, [families[family][at] for family, at in self._order])
        places = list(enumerate(self._order, self._first_row))
        self.model.network.positions = [row for row, (family, _) in places if family == 0]
        self.curvature.positions = [row for row, (family, _) in places if family == 1]

    def _following_point(self) -> OperatingPoint:
        return self.point.towards(self.model.network.injections(self.values), self.model.rules.losses)

    def _broken_limits(self, point: OperatingPoint) -> list[Limit]:
        return limits_of(self.model.grid).broken(point.flows, self.model.network.watched) if self._within_limits else []

    def _agrees(self, following: OperatingPoint) -> bool:
        """Whether every node balances, and the prices would be the same at the new operating point."""
        network = self.model.network
        if np.abs(following.injections - network.injections(self.values)).sum() > BALANCED_MW:
            return False
        if not following.resistance.any():
            return True
        allowed = np.maximum(SETTLED_PRICE, SETTLED_SHARE * np.abs(self.prices).max())
        drift = np.abs(network.prices_at(following, self.model.solver) - self.prices).max()
        return bool(
            drift <= allowed and np.abs(self.curvature.distortion()).max() <= allowed + self.curvature.resolution
        )

    def _relief(self, node: str, least: float) -> Hashable | None:
        at = self.model.grid.position[node]
        terms = self.model.network.price_terms(self.model.solver)[:, at]
        return tuple(np.flatnonzero(terms < -least)) if terms.sum() < -least else None
