"""Violation variables for an island that cannot balance (A §2.1.3, Appendix D), and for load that cannot be reached."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dispatch.engine.constraints.energy import UnitOutput
from dispatch.engine.grid import Grid
from dispatch.engine.market import Penalties
from dispatch.engine.programme import Column, Programme, Variable, sum_of
from dispatch.engine.result import Constraint
from dispatch.engine.solver import ZERO_MW, Solver


class Imbalance(NamedTuple):
    """An island's under-generation and over-generation, in MW."""

    under: float
    over: float


class Balance:
    """One interval's variables for under-generation, over-generation and lost load.

    By default an imbalance falls on its island's nodes in proportion to their load.

    Behind a full line that would displace generation, or add to the overload. So given `inherent`, each island's
    imbalance with no line limits, load is shed and generation spilled node by node instead.
    """

    def __init__(
        self, programme: Programme, grid: Grid, shares: np.ndarray, penalties: Penalties, inherent: Sequence[Imbalance]
    ) -> None:
        self._programme, self._grid, self._penalties, self._inherent = programme, grid, penalties, inherent
        self._last_resort_penalty = 2 * max(vars(penalties).values())
        self._lost_load: dict[str, Column] = {}
        # Where the nodes have variables of their own, these only keep the programme feasible.
        penalty = 2 * self._last_resort_penalty if inherent else penalties.balance
        self._island_slacks = [
            [
                self._add_island_slack(constraint, island, penalty, sign * shares * (grid.island == island))
                for constraint, sign in ((Constraint.UNDER_GENERATION, 1.0), (Constraint.OVER_GENERATION, -1.0))
            ]
            for island in range(grid.island_count)
        ]

    def _add_island_slack(self, constraint: Constraint, island: int, penalty: float, node_shares: np.ndarray) -> Column:
        column = self._programme.add_slack_column(constraint, self._grid.island_name(island), penalty)
        self._programme.spread_injections.append((column, node_shares))
        return column

    def _add_spill_variable(self, island: int, node: str, upper: float) -> Variable:
        where = self._grid.island_name(island)
        variable = self._programme.add_slack(Constraint.OVER_GENERATION, where, self._penalties.balance, upper)
        self._programme.injections.append((variable, node, -1.0))
        return variable

    def allow_shedding(self, loads: Mapping[str, float]) -> None:
        programme = self._programme
        for node, mw in loads.items():
            if mw > 0:
                column = programme.add_slack_column(Constraint.LOST_LOAD, node, self._penalties.lost_load, mw)
                programme.injections.append((column, node, 1.0))
                self._lost_load[node] = column
        programme.ties[Constraint.LOST_LOAD] += self._lost_load.values()

    def allow_spilling(self, outputs: Sequence[UnitOutput]) -> None:
        """Add over-generation variables at nodes where generation cannot come down, or a link brings power in."""
        programme, inflexible_mw = self._programme, defaultdict[str, float](float)
        for output in outputs:
            inflexible_mw[output.unit.node] += max(output.lowest, 0)
        for link in self._grid.links:
            inflexible_mw[link.to_node] += link.forward
            inflexible_mw[link.from_node] += link.reverse
        for island, inherent in enumerate(self._inherent):
            nodes = [node for node in self._grid.nodes_of(island) if inflexible_mw[node] > 0]
            if spilled := [self._add_spill_variable(island, node, inflexible_mw[node]) for node in nodes]:
                programme.ties[Constraint.OVER_GENERATION] += spilled
                # More than the inherent excess would stand in for a network violation, and hide it.
                excess = programme.add_surcharge(self._last_resort_penalty)
                programme.require(sum_of(spilled) - excess <= inherent.over)

    def imbalances(self, solver: Solver) -> list[Imbalance]:
        """Return each island's under- and over-generation that is spread over its nodes by load."""
        return [Imbalance(*(max(solver.value(slack), 0) for slack in pair)) for pair in self._island_slacks]

    def shortfalls(self, solver: Solver) -> dict[tuple[Constraint, str], float]:
        """Return the MW of load shed, by constraint and place.

        It counts as under-generation up to the island's inherent shortage, and beyond that as lost load.
        """
        amounts = {}
        for island, inherent in enumerate(self._inherent):
            nodes = self._grid.nodes_of(island)
            shed = {node: solver.value(self._lost_load[node]) for node in nodes if node in self._lost_load}
            if (total := sum(shed.values())) > ZERO_MW:
                under = min(inherent.under, total)
                amounts[Constraint.UNDER_GENERATION, self._grid.island_name(island)] = under
                amounts |= {(Constraint.LOST_LOAD, node): mw * (1 - under / total) for node, mw in shed.items()}
        return amounts
