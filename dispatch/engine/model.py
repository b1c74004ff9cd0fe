"""Building the linear programme from the families of constraints, for a span of one or more intervals."""

import copy
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from dispatch.engine.constraints.balance import Balance, Imbalance
from dispatch.engine.constraints.energy import UnitOutput, add_output, is_fixed_load
from dispatch.engine.constraints.hvdc import LinkTransfer
from dispatch.engine.constraints.network import InjectionMap, NetworkRows
from dispatch.engine.constraints.reserves import Reserves
from dispatch.engine.constraints.self_scheduled import add_self_schedule
from dispatch.engine.constraints.storage import add_state_of_charge
from dispatch.engine.grid import grid_of
from dispatch.engine.market import Market, Network, Unit
from dispatch.engine.programme import Programme, Slack, Variable
from dispatch.engine.solver import Basis, Solver
from wesm.core.terms import Kind

CUSTOMER = Kind.CUSTOMER.value


class Model:
    def __init__(self, markets: Sequence[Market], inherent: Sequence[Sequence[Imbalance]] = ()) -> None:
        self.rules, self.programme = markets[0].rules, Programme()
        self.intervals: list[IntervalModel] = []
        for index, market in enumerate(markets):
            imbalances = inherent[index] if inherent else ()
            self.intervals.append(IntervalModel(self.programme.for_interval(index), market, self.intervals, imbalances))
        self._create_solver()

    def with_new_solver(self, network_of: Callable[[Network], Network] = lambda network: network) -> "Model":
        """Return the same programme in a new solver. `network_of` may change the limits of each interval's lines.

        No limit is in a programme until a solution violates it, so the first solution is this model's own.
        """
        other = copy.copy(self)
        other.intervals = [interval.with_network(network_of(interval.market.network)) for interval in self.intervals]
        other._create_solver(self.solver.first_basis)
        return other

    def _create_solver(self, warm_start: Basis | None = None) -> None:
        self.solver: Solver = Solver(self.programme, self.rules.solver_seconds * len(self.intervals), warm_start)
        for interval in self.intervals:
            penalties = interval.market.rules.penalties
            interval.network = NetworkRows(interval.injection_map, self.solver, interval.grid, penalties)

    @property
    def slacks(self) -> list[Slack]:
        return [slack for interval in self.intervals for slack in interval.programme.slacks]

    def limit_slacks(self) -> list[np.ndarray]:
        return [slacks for interval in self.intervals for slacks in interval.network.monitored.values()]

    def slack_columns(self) -> np.ndarray:
        """Return the columns of the programme's violation variables, then those of the monitored flow limits."""
        return np.concatenate([self.solver.columns([slack.column for slack in self.slacks]), *self.limit_slacks()])


class IntervalModel:
    """One interval's part of the programme."""

    network: NetworkRows

    def __init__(
        self, programme: Programme, market: Market, earlier: Sequence["IntervalModel"], inherent: Sequence[Imbalance]
    ) -> None:
        self.programme, self.market, self.grid = programme, market, grid_of(market.network)
        units = sorted(market.units, key=attrgetter("name"))
        before = {output.unit.name: output for output in earlier[-1].outputs} if earlier else {}
        self.loads: dict[str, float] = defaultdict(float)
        self.fixed_loads: list[Unit] = []  # most units, which need nothing in the programme
        self.outputs: list[UnitOutput] = []
        for unit in units:
            if unit.kind == CUSTOMER:
                self.loads[unit.node] += unit.forecast
            if is_fixed_load(unit):
                self.fixed_loads.append(unit)
                programme.fixed_injections[unit.node] -= unit.forecast
            else:
                self.outputs.append(self._add_output(unit, before.get(unit.name), first=not earlier))
        self.reserves = Reserves(programme, market, self.outputs)
        self.stored: dict[str, Variable] = self._add_states_of_charge(earlier)
        ranges = [max(abs(each.lowest), abs(each.highest)) for each in self.outputs] if self.grid.links else []
        max_mw = sum(ranges) + sum(abs(each.forecast) for each in self.fixed_loads)
        states = (earlier[0].market if earlier else market).link_states
        self.transfers: dict[str, LinkTransfer] = {}
        for link in self.grid.links:
            previous = [each.transfers.get(link.name) for each in earlier[::-1]]
            self.transfers[link.name] = LinkTransfer(programme, link, market, max_mw, previous, states.get(link.name))

        self.load_shares = self._load_shares()
        self.balance = Balance(programme, self.grid, self.load_shares, market.rules.penalties, inherent)
        if inherent:
            self.balance.allow_shedding(self.loads)
            self.balance.allow_spilling(self.outputs)
        self.injection_map = InjectionMap(programme, self.grid)

    def with_network(self, network: Network) -> "IntervalModel":
        """Return a copy on a network that differs only in its limits."""
        other = copy.copy(self)
        other.market, other.grid = replace(self.market, network=network), grid_of(network)
        return other

    def _add_output(self, unit: Unit, before: UnitOutput | None, first: bool) -> UnitOutput:
        if unit.self_scheduled:
            return add_self_schedule(self.programme, unit, self.market.rules.penalties)
        if not first and unit.initial is not None:  # it ramps from the interval before instead
            unit = replace(unit, initial=None)
        return add_output(self.programme, unit, self.market.rules, before)

    def _add_states_of_charge(self, earlier: Sequence["IntervalModel"]) -> dict[str, Variable]:
        """Add and return each storage unit's state of charge. One that is out of service keeps what it had."""
        stored = dict(earlier[-1].stored) if earlier else {}
        for output in self.outputs:
            unit = output.unit
            if unit.capacity_mwh is not None and (start := stored.get(unit.name, unit.stored_mwh)) is not None:
                start = min(start, unit.capacity_mwh) if isinstance(start, int | float) else start
                stored[unit.name] = add_state_of_charge(self.programme, output, self.market.rules, start)
        return stored

    def _load_shares(self) -> np.ndarray:
        """Return each node's share of its island's forecast load. In an island with none, the shares are equal."""
        island = self.grid.island
        loads = self.grid.by_node(self.loads)
        weights = np.where(np.bincount(island, loads)[island] > 0, loads, 1.0)
        return weights / np.bincount(island, weights)[island]
