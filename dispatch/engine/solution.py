"""Reading the result: quantities from the scheduling run, and prices from the pricing re-run."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, combinations

import numpy as np

from dispatch.engine.binding_limits import FlowLimits
from dispatch.engine.constraints.limits import limits_of
from dispatch.engine.dead_islands import supplied_islands
from dispatch.engine.grid import grid_of
from dispatch.engine.interval_state import IntervalState
from dispatch.engine.market import RESERVES, Market, Product
from dispatch.engine.model import IntervalModel
from dispatch.engine.records import records
from dispatch.engine.result import SHOWS, Binding, Constraint, Flow, NodalPrice, Result, Violation
from dispatch.engine.scheduling_run import Scheduler
from dispatch.engine.solver import Solver
from wesm.core.terms import Kind, Region

ENERGY = Product.ENERGY.value


def read_result(
    market: Market, scheduler: Scheduler, stage: IntervalState, priced: Solver, limits: FlowLimits
) -> Result:
    """Return one interval's result. `market` is the whole market, while its model has only its energised part."""
    period, scheduled = stage.period, scheduler.scheduled
    prices, binding = _prices(period, priced), _binding(stage, priced, limits)
    all_priced = len(prices) == len(market.network.nodes)
    cut_off = [] if all_priced else sorted(grid_of(market.network).position.keys() - prices)
    flows = _flows(stage, scheduled, priced, binding)
    if cut_off:
        flows = {each.name: Flow(0.0, 0.0, 0.0) for each in market.network.branches} | flows
        prices |= _stand_in_prices(market, period, prices)
    cost = _cost(period, scheduled)
    violations = _violations(market, period, scheduled)
    violation_cost = sum(violation.mw * penalty for violation, penalty in violations.items())
    bid_value = scheduled.worth([bid for output in period.outputs for bid in output.bids])
    return Result(
        schedules=_nothing_scheduled(market, period) | _schedules(period, scheduled),
        prices=prices,
        reserve_prices=period.reserves.prices(scheduled, priced),
        flows=flows,
        exchanges=_exchanges(market, flows),
        cost=cost,
        economic_gain=bid_value - cost - violation_cost,
        binding=binding,
        violations=list(violations),
        notes=list(_notes(market, scheduler, period, cut_off)),
        converged=scheduler.converged,
        passes=scheduler.passes,
        stored_mwh={name: scheduled.value(stored) for name, stored in period.stored.items()},
        violation_cost=violation_cost,
    )


def _cost(period: IntervalModel, scheduled: Solver) -> float:
    offers = [*(output.offers for output in period.outputs), *period.reserves.blocks.values()]
    offers += [transfer.blocks for transfer in period.transfers.values()]
    stacked = period.programme.stacked_blocks
    cost = float(stacked.prices @ scheduled.values[stacked.columns])
    cost += scheduled.worth(list(chain.from_iterable(offers)))
    return cost + sum([output.base_cost for output in period.outputs])


def _nothing_scheduled(market: Market, period: IntervalModel) -> dict[tuple[str, str], float]:
    """Return a zero energy schedule for every unit, and zero for each reserve that a cut-off unit offered."""
    schedules = {(unit.name, ENERGY): 0.0 for unit in market.units}
    if period.market is not market and market.requirements:
        offering = {unit.name for unit in period.market.units if not unit.offers.keys().isdisjoint(RESERVES)}
        cut_off = (unit for unit in market.units if unit.name not in offering)
        schedules |= {(unit.name, str(each)): 0.0 for unit in cut_off for each in unit.offers if each in RESERVES}
    return schedules


def _schedules(period: IntervalModel, scheduled: Solver) -> dict[tuple[str, str], float]:
    schedules = {(output.unit.name, ENERGY): output.mw(scheduled) for output in period.outputs}
    shortfalls = period.balance.shortfalls(scheduled)
    for unit in period.market.units if shortfalls else ():
        if unit.kind == Kind.CUSTOMER and (lost := shortfalls.get((Constraint.LOST_LOAD, unit.node))):
            schedules[unit.name, ENERGY] += lost * unit.forecast / period.loads[unit.node]
    for (name, product), blocks in period.reserves.blocks.items():
        schedules[name, str(product)] = sum(scheduled.value(mw) for _, mw in blocks)
    return schedules


def _prices(period: IntervalModel, priced: Solver) -> dict[str, NodalPrice]:
    """Return the nodal prices, split into energy, loss and congestion parts (§4.10, A §6.5).

    The energy part is the island's load-weighted mean price.
    """
    island, shares = period.grid.island, period.load_shares
    prices, delivered = period.network.prices(priced), period.network.delivery_factors
    energy = np.bincount(island, shares * prices)[island]
    loss = energy * (delivered / np.bincount(island, shares * delivered)[island] - 1)
    parts = records(NodalPrice, prices, energy, loss, prices - energy - loss)
    return dict(zip(period.grid.position, parts, strict=True))


def _stand_in_prices(market: Market, period: IntervalModel, prices: dict[str, NodalPrice]) -> dict[str, NodalPrice]:
    """Return a price for each cut-off node: the load-weighted price of the rest of its region, or of the system."""
    stand_ins = {}
    for node in market.network.nodes:
        if node.name not in prices:
            live = [other.name for other in period.grid.nodes if other.region == node.region] or list(prices)
            loads = [period.loads.get(name, 0.0) for name in live]
            mean = float(np.average([prices[name].price for name in live], weights=loads if any(loads) else None))
            stand_ins[node.name] = NodalPrice(mean, mean, 0.0, 0.0)
    return stand_ins


def _binding(stage: IntervalState, priced: Solver, limits: FlowLimits) -> list[Binding]:
    transfers = (transfer.binding(priced) for transfer in stage.period.transfers.values())
    found = [*limits.binding(stage), *transfers, *stage.period.reserves.binding(priced)]
    return [each for each in found if each.shadow_price > SHOWS]


def _flows(stage: IntervalState, scheduled: Solver, priced: Solver, binding: list[Binding]) -> dict[str, Flow]:
    period, point = stage.period, stage.point
    line_flows = records(Flow, point.flows, point.losses, np.zeros(len(point.flows)))
    flows = dict(zip(period.grid.line_names, line_flows, strict=True))
    for each in binding:
        if each.constraint != Constraint.GROUP_LIMIT and each.lines and (flow := flows.get(each.lines[0])):
            flows[each.lines[0]] = flow._replace(shadow_price=flow.shadow_price + each.shadow_price)
    flows |= {transfer.link.name: transfer.flow(scheduled, priced) for transfer in period.transfers.values()}
    return flows


def _exchanges(market: Market, flows: dict[str, Flow]) -> dict[tuple[str, str], float]:
    region = grid_of(market.network).region_of
    north_to_south = sorted(set(region.values()), key=lambda name: ([*Region, name].index(name), name))
    exchanges = dict.fromkeys(combinations(north_to_south, 2), 0.0)
    for branch in sorted(market.network.branches, key=lambda each: each.name) if exchanges else ():
        start, end = region[branch.from_node], region[branch.to_node]
        if (start, end) in exchanges:
            exchanges[start, end] += flows[branch.name].mw
        elif start != end:
            exchanges[end, start] -= flows[branch.name].mw
    return exchanges


def _violations(market: Market, period: IntervalModel, scheduled: Solver) -> dict[Violation, float]:
    """Return the interval's constraint violations, each with its penalty."""
    rules = market.rules.penalties
    amounts: dict[tuple[Constraint, str], float] = defaultdict(float, period.balance.shortfalls(scheduled))
    penalties: dict[tuple[Constraint, str], float] = {}
    for slack in period.programme.slacks:
        if slack.constraint != Constraint.LOST_LOAD:
            amounts[slack.constraint, slack.where] += scheduled.value(slack.column)
            penalties[slack.constraint, slack.where] = slack.column.cost
    for limit, slacks in period.network.watched.items():
        amounts[limit.constraint, limit.where] += float(scheduled.values[slacks].sum())
        penalties[limit.constraint, limit.where] = limit.penalty(rules)
    for unit in market.units:
        if unit.node not in period.grid.position and unit.kind == Kind.CUSTOMER:
            amounts[Constraint.LOST_LOAD, unit.node] += unit.forecast
    # These count at their own penalty, whichever variable carried them.
    own = dict.fromkeys((Constraint.UNDER_GENERATION, Constraint.OVER_GENERATION), rules.balance)
    own[Constraint.LOST_LOAD] = rules.lost_load
    return {
        Violation(constraint, where, mw): own.get(constraint) or penalties[constraint, where]
        for (constraint, where), mw in sorted(amounts.items())
        if mw > SHOWS
    }


def _notes(market: Market, scheduler: Scheduler, period: IntervalModel, cut_off: list[str]) -> Iterator[str]:
    if not scheduler.converged:
        yield f"The losses did not converge in {scheduler.passes} passes, so schedules and prices are approximate."
    if cut_off:
        grid, supplied = grid_of(market.network), supplied_islands(market)
        for what, has_supply in (("supply", False), ("load", True)):
            if nodes := [node for node in cut_off if (grid.island_of(node) in supplied) == has_supply]:
                yield f"Cut off from all {what}, and given a stand-in price: node {', '.join(nodes)}."
    if splitting := limits_of(period.grid).splitting:
        yield f"Left out as contingencies, because losing them would split the grid: {', '.join(splitting)}."
