"""Refusing a description that makes no sense, before it can turn into a puzzling result."""

from collections import Counter
from collections.abc import Iterator
from math import isfinite

from dispatch.engine.market import RESERVES, Market, Product
from dispatch.engine.result import DispatchError
from wesm.errors import listing
from wesm.terms import Kind, Scheduling

PRODUCTS, KINDS, CLASSES = set(Product), set(Kind), set(Scheduling)


def check(market: Market) -> None:
    if faults := list(_faults(market)):
        raise DispatchError(listing("The market cannot be cleared:", faults))


def _faults(market: Market) -> Iterator[str]:
    network = market.network
    nodes = {node.name for node in network.nodes}
    for what, things in (("node", network.nodes), ("line or link", network.branches), ("unit", market.units)):
        names = Counter(thing.name for thing in things)
        yield from (f"More than one {what} is named {name}." for name, count in names.items() if count > 1)
    for name, *ends in [(each.name, each.from_node, each.to_node) for each in network.branches]:
        if ends[0] == ends[1] or not nodes.issuperset(ends):
            yield f"{name} must join two of the network's nodes, not {ends[0]} and {ends[1]}."
    yield from (f"Line {line.name} has no reactance." for line in network.lines if not line.x)
    for unit in market.units:
        if unit.node not in nodes:
            yield f"{unit.name} is at node {unit.node}, which is not in the network."
        if unit.kind not in KINDS or unit.scheduling not in CLASSES or not PRODUCTS.issuperset(unit.offers):
            yield f"{unit.name} has an unknown kind, class or product."
        if unit.kind == Kind.CUSTOMER and (unit.overriding_minimum, unit.overriding_maximum) != (None, None):
            yield f"{unit.name} is a customer, and only a generator or storage can have an overriding limit."
        if (
            not 0 < unit.efficiency <= 1
            or min(unit.capacity_mwh or 0, unit.stored_mwh or 0, unit.mandatory_response) < 0
        ):
            yield f"{unit.name} has an efficiency outside 0 to 1, or a negative quantity."
        if not all(mw >= 0 and isfinite(mw + price) for blocks in unit.offers.values() for mw, price in blocks):
            yield f"{unit.name} has a block with a negative size, or one that is not a number."
    yield from (f"{each.product} is not a reserve." for each in market.requirements if each.product not in RESERVES)
