"""Deciding whether a binding limit is congestion in a mesh, which may call for price substitution (§6.2.2)."""

from collections.abc import Container
from dataclasses import dataclass, field

from dispatch.engine import Market, Product, Result, clear
from wesm.regions import region_groups
from wesm.units import POWER


@dataclass(frozen=True)
class Cleared:
    result: Result
    unconstrained: dict[str, tuple[float, float]]  # for each unit of a congested group: its price and its MW
    bids: dict[str, float] = field(default_factory=dict)


def clear_interval(market: Market, erroneous: Container[str], mindanao_separate: bool) -> Cleared:
    """The unconstrained case is solved only where there is congestion."""
    result = clear(market)
    lines = {line for limit in result.binding if limit.where not in erroneous for line in limit.meshed_lines}
    congested = [line for line in market.network.lines if line.name in lines and line.name not in erroneous]
    if not congested:
        return Cleared(result, {})
    region = {node.name: node.region for node in market.network.nodes}
    groups = region_groups({pair: POWER.from_float(mw) for pair, mw in result.exchanges.items()}, mindanao_separate)
    affected = {each for line in congested for end in (line.from_node, line.to_node) for each in groups[region[end]]}
    free = clear(market, within_limits=False)
    units = (unit for unit in market.units if region[unit.node] in affected)
    return Cleared(result, {u.name: (free.prices[u.node].price, free.schedules[u.name, Product.ENERGY]) for u in units})
