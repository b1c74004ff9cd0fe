"""Deciding whether a binding limit is congestion in a mesh, which may call for price substitution (§6.2.2)."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field

from dispatch.engine import Market, Product, Result
from dispatch.engine.array_table import column_of
from dispatch.engine.result import Constraint, NodalPrice
from dispatch.engine.validation import validate_network
from wesm.core.regions import region_groups
from wesm.core.units import POWER


@dataclass(frozen=True)
class ClearedInterval:
    result: Result
    unconstrained: dict[str, tuple[float, float]]  # for each unit of a congested group: its price and its MW
    bids: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class MarketStep:
    market: Market
    erroneous: Container[str]
    mindanao_separate: bool


def clear_steps(steps: Sequence[MarketStep]) -> list[ClearedInterval]:
    """Clear the steps as one problem. The unconstrained case is solved only if there is congestion."""
    from dispatch.engine.clearing import Clearing  # imported lazily, with SciPy and HiGHS

    markets = [step.market for step in steps]
    for market in markets:  # their offers were checked as they were loaded
        validate_network(market.network)
    clearing = Clearing(markets)
    results = clearing.results()
    affected = [_congested_nodes(step, result) for step, result in zip(steps, results, strict=True)]
    unconstrained = clearing.results(within_limits=False) if any(affected) else results
    return [
        ClearedInterval(result, _unit_results(market, unlimited, nodes))
        for market, result, unlimited, nodes in zip(markets, results, unconstrained, affected, strict=True)
    ]


def _congested_nodes(step: MarketStep, result: Result) -> set[str]:
    """Return the nodes of each group of regions in which a meshed line binds. Branch group limits do not count."""
    network = step.market.network
    limits = [each for each in result.binding if each.constraint != Constraint.GROUP_LIMIT]
    lines = {line for limit in limits for line in limit.meshed_lines if line not in step.erroneous}
    if not lines:
        return set()
    from dispatch.engine.grid import grid_of

    grid = grid_of(network)
    region = grid.region_of
    exchanges = {pair: POWER.from_float(mw) for pair, mw in result.exchanges.items()}
    groups = region_groups(exchanges, step.mindanao_separate)
    binding = (grid.lines[grid.branch_position[name]] for name in lines)
    ends = (end for line in binding for end in (line.from_node, line.to_node))
    affected = {each for end in ends for each in groups[region[end]]}
    return {node for node in region if region[node] in affected}


def _unit_results(market: Market, unlimited: Result, nodes: set[str]) -> dict[str, tuple[float, float]]:
    units = [unit for unit in market.units if unit.node in nodes] if nodes else []
    prices = column_of(unlimited.prices, NodalPrice._fields.index("price")) if units else {}
    schedules, energy = unlimited.schedules, Product.ENERGY.value
    return {unit.name: (prices[unit.node], schedules[unit.name, energy]) for unit in units}
