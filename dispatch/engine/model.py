"""Putting the families of constraints together for one interval."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from dispatch.engine.constraints.balance import Balance, Imbalance
from dispatch.engine.constraints.energy import add_output
from dispatch.engine.constraints.hvdc import Transfer
from dispatch.engine.constraints.network import NetworkRows
from dispatch.engine.constraints.reserves import Reserves
from dispatch.engine.constraints.self_scheduled import add_self_schedule
from dispatch.engine.grid import grid_of
from dispatch.engine.market import Market
from dispatch.engine.programme import Programme
from dispatch.engine.solver import Solver
from wesm.terms import Kind


class Model:
    def __init__(self, market: Market, inherent: Sequence[Imbalance] = ()) -> None:
        self.market, self.rules = market, market.rules
        self.grid = grid = grid_of(market.network)
        self.programme = programme = Programme()
        penalties, units = market.rules.penalties, sorted(market.units, key=lambda unit: unit.name)

        self.outputs = [
            add_self_schedule(programme, unit, penalties)
            if unit.self_scheduled
            else add_output(programme, unit, self.rules)
            for unit in units
        ]
        self.reserves = Reserves(programme, market, self.outputs)
        most_mw = sum(max(abs(output.lowest), abs(output.highest)) for output in self.outputs)
        self.transfers = [Transfer(programme, link, penalties.transfer_limit, most_mw) for link in grid.links]

        self.loads: dict[str, float] = defaultdict(float)
        for unit in units:
            if unit.kind == Kind.CUSTOMER:
                self.loads[unit.node] += unit.forecast
        self.load_shares = self._load_shares()
        shares = dict(zip(grid.position, self.load_shares.tolist(), strict=True))
        self.balance = Balance(programme, grid, shares, penalties, inherent)
        if inherent:
            self.balance.allow_shedding(self.loads)
            self.balance.allow_spilling(self.outputs)

        self.solver = Solver(programme, self.rules.solver_seconds)
        self.network = NetworkRows(programme, self.solver, grid, penalties)

    def slack_columns(self) -> np.ndarray:
        """The programme's violation variables, then those of the limits in play."""
        own = self.solver.columns([slack.variable for slack in self.programme.slacks])
        return np.concatenate([own, *(watched.slacks for watched in self.network.watched.values())])

    def _load_shares(self) -> np.ndarray:
        """Each node's share of its island's forecast load. In an island with none, the nodes have equal shares."""
        island = self.grid.island
        loads = np.array([self.loads.get(name, 0.0) for name in self.grid.position])
        weights = np.where(np.bincount(island, loads)[island] > 0, loads, 1.0)
        return weights / np.bincount(island, weights)[island]
