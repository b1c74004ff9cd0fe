"""Reading the result: quantities from the scheduling run, and prices from the pricing re-run."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import chain, combinations

import numpy as np

from dispatch.engine.array_table import ArrayTable
from dispatch.engine.binding_limits import BindingLimitFinder
from dispatch.engine.constraints.limits import limits_of
from dispatch.engine.dead_islands import supplied_islands
from dispatch.engine.grid import grid_of
from dispatch.engine.interval_state import IntervalState
from dispatch.engine.market import RESERVES, Market, Product
from dispatch.engine.model import IntervalModel
from dispatch.engine.result import NEGLIGIBLE, Binding, Constraint, Flow, NodalPrice, Result, Violation
from dispatch.engine.scheduling_run import Scheduler
from dispatch.engine.solver import Solver
from wesm.core.terms import Kind, Region

ENERGY = Product.ENERGY.value


def read_result(
    market: Market, scheduler: Scheduler, state: IntervalState, pricing: Solver, limits: BindingLimitFinder
) -> Result:
    """Return one interval's result. `market` is the whole market, while its model has only its energised part."""
    interval, scheduling = state.interval, scheduler.solution
    prices, binding = _prices(interval, pricing), _binding_constraints(state, pricing, limits)
    all_priced = len(prices) == len(market.network.nodes)
    cut_off = [] if all_priced else sorted(grid_of(market.network).position.keys() - prices)
    flows = _flows(state, scheduling, pricing, binding)
    if cut_off:
        flows = {each.name: Flow(0.0, 0.0, 0.0) for each in market.network.branches} | dict(flows)
        prices = dict(prices) | _cut_off_prices(market, interval, prices)
    cost = _cost(interval, scheduling)
    violations = _violations(market, interval, scheduling)
    violation_cost = sum(violation.mw * penalty for violation, penalty in violations.items())
    bid_value = scheduling.cleared_value([bid for output in interval.outputs for bid in output.bids])
    return Result(
        schedules=_schedules(market, interval, scheduling),
        prices=prices,
        reserve_prices=interval.reserves.prices(scheduling, pricing),
        flows=flows,
        exchanges=_exchanges(market, flows),
        cost=cost,
        economic_gain=bid_value - cost - violation_cost,
        binding=binding,
        violations=list(violations),
        notes=list(_notes(market, scheduler, interval, cut_off)),
        converged=scheduler.converged,
        passes=scheduler.passes,
        stored_mwh={name: scheduling.value(stored) for name, stored in interval.stored.items()},
        violation_cost=violation_cost,
    )


def _cost(interval: IntervalModel, scheduling: Solver) -> float:
    offers = [*(output.offers for output in interval.outputs), *interval.reserves.blocks.values()]
    offers += [transfer.blocks for transfer in interval.transfers.values()]
    blocks = interval.programme.offer_blocks
    cost = float(blocks.prices @ scheduling.values[blocks.columns])
    cost += scheduling.cleared_value(list(chain.from_iterable(offers)))
    return cost + sum([output.base_cost for output in interval.outputs])


def _zero_schedules(market: Market, interval: IntervalModel) -> dict[tuple[str, str], float]:
    """Return zero for the energy of each cut-off unit, and for each reserve that it offered."""
    if interval.market is market:
        return {}
    schedules = {(unit.name, ENERGY): 0.0 for unit in market.units}
    if market.requirements:
        offering = {unit.name for unit in interval.market.units if not unit.offers.keys().isdisjoint(RESERVES)}
        cut_off = (unit for unit in market.units if unit.name not in offering)
        schedules |= {(unit.name, str(each)): 0.0 for unit in cut_off for each in unit.offers if each in RESERVES}
    return schedules


def _schedules(market: Market, interval: IntervalModel, scheduling: Solver) -> dict[tuple[str, str], float]:
    schedules = _zero_schedules(market, interval)
    schedules |= {(unit.name, ENERGY): -unit.forecast for unit in interval.fixed_loads}
    schedules |= {(output.unit.name, ENERGY): output.mw(scheduling) for output in interval.outputs}
    shortfalls = interval.balance.shortfalls(scheduling)
    for unit in interval.market.units if shortfalls else ():
        if unit.kind == Kind.CUSTOMER and (lost := shortfalls.get((Constraint.LOST_LOAD, unit.node))):
            schedules[unit.name, ENERGY] += lost * unit.forecast / interval.loads[unit.node]
    for (name, product), blocks in interval.reserves.blocks.items():
        schedules[name, str(product)] = sum(scheduling.value(mw) for _, mw in blocks)
    return schedules


def _prices(interval: IntervalModel, pricing: Solver) -> Mapping[str, NodalPrice]:
    """Return the nodal prices, split into energy, loss and congestion parts (§4.10, A §6.5).

    The energy part is the island's load-weighted mean price.
    """
    island, shares = interval.grid.island, interval.load_shares
    prices, delivered = interval.network.prices(pricing), interval.network.delivery_factors
    energy = np.bincount(island, shares * prices)[island]
    loss = energy * (delivered / np.bincount(island, shares * delivered)[island] - 1)
    return ArrayTable(
        NodalPrice, interval.grid.position, np.column_stack([prices, energy, loss, prices - energy - loss])
    )


def _cut_off_prices(market: Market, interval: IntervalModel, prices: Mapping[str, NodalPrice]) -> dict[str, NodalPrice]:
    """Return a price for each cut-off node: the load-weighted price of the rest of its region, or of the system."""
    stand_ins = {}
    for node in market.network.nodes:
        if node.name not in prices:
            live = [other.name for other in interval.grid.nodes if other.region == node.region] or list(prices)
            loads = [interval.loads.get(name, 0.0) for name in live]
            mean = float(np.average([prices[name].price for name in live], weights=loads if any(loads) else None))
            stand_ins[node.name] = NodalPrice(mean, mean, 0.0, 0.0)
    return stand_ins


def _binding_constraints(state: IntervalState, pricing: Solver, limits: BindingLimitFinder) -> list[Binding]:
    transfers = (transfer.binding_constraints(pricing) for transfer in state.interval.transfers.values())
    found = [*limits.binding_constraints(state), *transfers, *state.interval.reserves.binding_constraints(pricing)]
    return [each for each in found if each.shadow_price > NEGLIGIBLE]


def _flows(state: IntervalState, scheduling: Solver, pricing: Solver, binding: list[Binding]) -> Mapping[str, Flow]:
    position, point = state.interval.grid.branch_position, state.point
    flows = np.zeros((len(position), len(Flow._fields)))
    flows[: len(point.flows), :2] = np.column_stack([point.flows, point.losses])
    for each in binding:
        if each.constraint != Constraint.GROUP_LIMIT and each.lines:
            flows[position[each.lines[0]], 2] += each.shadow_price
    for name, transfer in state.interval.transfers.items():
        flows[position[name]] = transfer.flow(scheduling, pricing)
    return ArrayTable(Flow, position, flows)


def _exchanges(market: Market, flows: Mapping[str, Flow]) -> dict[tuple[str, str], float]:
    grid = grid_of(market.network)
    north_to_south = sorted(set(grid.region_of.values()), key=lambda name: ([*Region, name].index(name), name))
    exchanges = dict.fromkeys(combinations(north_to_south, 2), 0.0)
    for name, start, end in grid.crossings:
        if (start, end) in exchanges:
            exchanges[start, end] += flows[name].mw
        else:
            exchanges[end, start] -= flows[name].mw
    return exchanges


def _violations(market: Market, interval: IntervalModel, scheduling: Solver) -> dict[Violation, float]:
    """Return the interval's constraint violations, each with its penalty."""
    coefficients = market.rules.penalties
    amounts: dict[tuple[Constraint, str], float] = defaultdict(float, interval.balance.shortfalls(scheduling))
    penalties: dict[tuple[Constraint, str], float] = {}
    for slack in interval.programme.slacks:
        if slack.constraint != Constraint.LOST_LOAD:
            amounts[slack.constraint, slack.where] += scheduling.value(slack.column)
            penalties[slack.constraint, slack.where] = slack.column.cost
    for limit, slacks in interval.network.monitored.items():
        amounts[limit.constraint, limit.where] += float(scheduling.values[slacks].sum())
        penalties[limit.constraint, limit.where] = limit.penalty(coefficients)
    for unit in market.units if interval.market is not market else ():
        if unit.node not in interval.grid.position and unit.kind == Kind.CUSTOMER:
            amounts[Constraint.LOST_LOAD, unit.node] += unit.forecast
    # These count at their own penalty, whichever variable carried them.
    fixed_penalties = dict.fromkeys((Constraint.UNDER_GENERATION, Constraint.OVER_GENERATION), coefficients.balance)
    fixed_penalties[Constraint.LOST_LOAD] = coefficients.lost_load
    return {
        Violation(constraint, where, mw): fixed_penalties.get(constraint) or penalties[constraint, where]
        for (constraint, where), mw in sorted(amounts.items())
        if mw > NEGLIGIBLE
    }


def _notes(market: Market, scheduler: Scheduler, interval: IntervalModel, cut_off: list[str]) -> Iterator[str]:
    if not scheduler.converged:
        yield f"The losses did not converge in {scheduler.passes} passes, so schedules and prices are approximate."
    if cut_off:
        grid, supplied = grid_of(market.network), supplied_islands(market)
        for what, has_supply in (("supply", False), ("load", True)):
            if nodes := [node for node in cut_off if (grid.island_of(node) in supplied) == has_supply]:
                yield f"Cut off from all {what}, and given a stand-in price: node {', '.join(nodes)}."
    if splitting := limits_of(interval.grid).contingencies.islanding:
        yield f"Left out as contingencies, because losing them would split the grid: {', '.join(splitting)}."
