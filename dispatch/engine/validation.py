"""Validating a market's description before it is cleared, so that bad input gives an error and not a wrong result."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from math import isfinite
from operator import attrgetter
from typing import Any

from dispatch.engine.market import RESERVES, Block, Market, Network, Product
from dispatch.engine.result import DispatchError
from wesm.core.errors import list_message
from wesm.core.terms import Kind, Scheduling

PRODUCTS, KINDS, SCHEDULING_CLASSES = set(Product), set(Kind), set(Scheduling)


def validate_market(market: Market) -> None:
    if faults := list(_market_faults(market)):
        raise DispatchError(list_message("The market cannot be cleared:", faults))


def validate_network(network: Network) -> None:
    if faults := _network_faults(network):
        raise DispatchError(list_message("The market cannot be cleared:", faults))


@lru_cache(maxsize=4)
def _network_faults(network: Network) -> list[str]:
    nodes = {node.name for node in network.nodes}
    faults = [*_duplicate_name_faults("node", network.nodes), *_duplicate_name_faults("line or link", network.branches)]
    faults += _duplicate_name_faults("contingency", network.contingencies)
    for name, *ends in [(each.name, each.from_node, each.to_node) for each in network.branches]:
        if ends[0] == ends[1] or not nodes.issuperset(ends):
            faults.append(f"{name} must join two of the network's nodes, not {ends[0]} and {ends[1]}.")
    for line in network.lines:
        least, most = line.min_angle_degrees, line.max_angle_degrees
        if not line.x:
            faults.append(f"Line {line.name} has no reactance.")
        if least is not None and most is not None and not least <= most:
            faults.append(f"Line {line.name} has a minimum angle above its maximum.")
    for link in network.links:
        if not (-link.reverse <= link.must_flow <= link.forward and link.fixed_loss >= 0):
            faults.append(f"Link {link.name} must carry more than its limit, or has a negative fixed loss.")
        if not all(before[0] <= after[0] and before[1] < after[1] for before, after in pairwise(link.flow_prices)):
            faults.append(f"The prices of link {link.name} must rise with its flow.")
    return faults


def _duplicate_name_faults(what: str, items: Iterable[Any]) -> list[str]:
    names = Counter(map(attrgetter("name"), items))
    return [f"More than one {what} is named {name}." for name, count in names.items() if count > 1]


def _blocks_are_valid(offers: Iterable[Iterable[Block]]) -> bool:
    return all(mw >= 0 and isfinite(mw + price) for blocks in offers for mw, price in blocks)


def _market_faults(market: Market) -> Iterator[str]:
    yield from (*_network_faults(market.network), *_duplicate_name_faults("unit", market.units))
    nodes = set(map(attrgetter("name"), market.network.nodes))
    for unit in market.units:
        if unit.node not in nodes:
            yield f"{unit.name} is at node {unit.node}, which is not in the network."
        if unit.kind not in KINDS or unit.scheduling not in SCHEDULING_CLASSES or not PRODUCTS.issuperset(unit.offers):
            yield f"{unit.name} has an unknown kind, class or product."
        if unit.kind == Kind.CUSTOMER and (unit.overriding_minimum, unit.overriding_maximum) != (None, None):
            yield f"{unit.name} is a customer, and only a generator or storage can have an overriding limit."
        quantities = (unit.capacity_mwh or 0, unit.stored_mwh or 0, unit.mandatory_response)
        if not 0 < unit.efficiency <= 1 or min(quantities) < 0:
            yield f"{unit.name} has an efficiency outside 0 to 1, or a negative quantity."
        if unit.offers and not _blocks_are_valid(unit.offers.values()):
            yield f"{unit.name} has a block with a negative size, or one that is not a number."
    yield from (f"{each.product} is not a reserve." for each in market.requirements if each.product not in RESERVES)
