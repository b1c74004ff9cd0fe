"""Removing dead islands: the nodes that no supply can reach, and those that can reach no load."""

from dataclasses import replace

from dispatch.engine.constraints.energy import dispatch_range
from dispatch.engine.grid import Grid, grid_of
from dispatch.engine.market import RESERVES, Market, Network, Unit, has_bid
from dispatch.engine.result import DispatchError
from wesm.core.terms import Kind


def without_dead_islands(market: Market) -> Market:
    """Return the market without its dead islands. By our own rule, a unit cut off from all load gives no reserve."""
    grid = grid_of(market.network)
    if not any(_can_supply(unit, market) for unit in market.units):
        raise DispatchError("Nothing is offered or self-scheduled, so there is nothing to set a price.")
    if grid.island_count == 1:
        return market
    supplied = supplied_islands(market)
    serving = _reachable_islands(grid, list(filter(_is_load, market.units)), upstream=True)
    if not serving:  # with no load anywhere, nothing is cut off from it
        serving = supplied
    live = supplied & (serving | _charging_islands(market, grid)) or supplied
    if len(live & serving) == grid.island_count:
        return market
    network = Network(
        tuple(node for node in grid.nodes if grid.island_of(node.name) in live),
        tuple(line for line in grid.lines if grid.island_of(line.from_node) in live),
        tuple(link for link in grid.links if {grid.island_of(link.from_node), grid.island_of(link.to_node)} <= live),
        tuple(grid.groups),
        tuple(grid.contingencies),
    )
    units = [unit for unit in market.units if grid.island_of(unit.node) in live]
    units = [unit if grid.island_of(unit.node) in serving else _without_reserves(unit) for unit in units]
    return replace(market, network=network, units=units)


def supplied_islands(market: Market) -> set[int]:
    """Return the islands that have generation, or a link that can carry power in."""
    return _reachable_islands(grid_of(market.network), [unit for unit in market.units if _can_supply(unit, market)])


def _charging_islands(market: Market, grid: Grid) -> set[int]:
    """Return the islands in which another unit can charge storage, even with no customer there."""
    storage = [unit for unit in market.units if unit.kind == Kind.STORAGE and has_bid(unit)]
    generators = [unit for unit in market.units if unit.kind == Kind.GENERATOR and _can_supply(unit, market)]
    return _reachable_islands(grid, storage, upstream=True) & _reachable_islands(grid, generators)


def _reachable_islands(grid: Grid, units: list[Unit], upstream: bool = False) -> set[int]:
    """Return the units' islands, and those that links can carry power to from there or, if `upstream`, from."""
    directions = [(link.from_node, link.to_node) for link in grid.links if link.forward > 0]
    directions += [(link.to_node, link.from_node) for link in grid.links if link.reverse > 0]
    steps = [tuple(map(grid.island_of, ends[::-1] if upstream else ends)) for ends in directions]
    islands = {grid.island_of(unit.node) for unit in units}
    while adjacent := {end for start, end in steps if start in islands} - islands:
        islands |= adjacent
    return islands


def _can_supply(unit: Unit, market: Market) -> bool:
    if unit.kind == Kind.CUSTOMER:
        return False
    if unit.self_scheduled:
        return unit.forecast > 0 and unit.overriding_maximum != 0
    return dispatch_range(unit, market.rules)[1] > 0


def _is_load(unit: Unit) -> bool:
    return unit.kind == Kind.CUSTOMER and (unit.forecast > 0 or has_bid(unit))


def _without_reserves(unit: Unit) -> Unit:
    offers = {product: blocks for product, blocks in unit.offers.items() if product not in RESERVES}
    return replace(unit, offers=offers, mandatory_response=0.0)
