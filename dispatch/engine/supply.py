"""Setting aside the nodes that no supply can reach."""

from dataclasses import replace

from dispatch.engine.constraints.energy import dispatch_range
from dispatch.engine.grid import grid_of
from dispatch.engine.market import Market, Network, Unit
from dispatch.engine.result import DispatchError
from wesm.terms import Kind


def energised(market: Market) -> Market:
    """The market without its dead islands: those with nothing to generate, and no link to carry power in."""
    grid = grid_of(market.network)
    if not any(_can_supply(unit, market) for unit in market.units):
        raise DispatchError("Nothing is offered or self-scheduled, so there is nothing to set a price.")
    if grid.island_count == 1:
        return market

    def island(node: str) -> int:
        return int(grid.island[grid.position[node]])

    live = {island(unit.node) for unit in market.units if _can_supply(unit, market)}
    ways = [(link.from_node, link.to_node) for link in grid.links if link.forward > 0]
    ways += [(link.to_node, link.from_node) for link in grid.links if link.reverse > 0]
    while fed := {island(end) for start, end in ways if island(start) in live} - live:
        live |= fed
    if len(live) == grid.island_count:
        return market
    network = Network(
        tuple(node for node in grid.nodes if island(node.name) in live),
        tuple(line for line in grid.lines if island(line.from_node) in live),
        tuple(link for link in grid.links if {island(link.from_node), island(link.to_node)} <= live),
        tuple(grid.groups),
    )
    return replace(market, network=network, units=[unit for unit in market.units if island(unit.node) in live])


def _can_supply(unit: Unit, market: Market) -> bool:
    if unit.kind == Kind.CUSTOMER:
        return False
    if unit.self_scheduled:
        return unit.forecast > 0 and unit.overriding_maximum != 0
    return dispatch_range(unit, market.rules)[1] > 0
