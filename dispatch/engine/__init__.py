"""The market dispatch model. It needs no Django and no database.

    result = clear(Market(Network(nodes, lines), units))

"A §" is a section of the manual's Appendix A. docs/dispatch.md gives the formulation.
"""

from collections.abc import Sequence
from dataclasses import replace

from dispatch.engine.market import (
    Block,
    BranchGroup,
    Contingency,
    Line,
    Link,
    LinkState,
    Market,
    Network,
    Node,
    Penalties,
    Product,
    ProviderCap,
    Requirement,
    Rules,
    Unit,
)
from dispatch.engine.result import DispatchError, Result
from dispatch.engine.validation import validate_market

__all__ = [
    "Block",
    "BranchGroup",
    "Contingency",
    "DispatchError",
    "Line",
    "Link",
    "LinkState",
    "Market",
    "Network",
    "Node",
    "Penalties",
    "Product",
    "ProviderCap",
    "Requirement",
    "Result",
    "Rules",
    "Unit",
    "clear",
    "clear_span",
]


def clear(market: Market, *, within_limits: bool = True) -> Result:
    """Clear one interval, and return its schedules and prices.

    With `within_limits=False` it is §6.3's unconstrained solution: only branch groups and links keep their limits.
    """
    return clear_span([market], within_limits=within_limits)[0]


def clear_span(markets: Sequence[Market], *, within_limits: bool = True) -> list[Result]:
    """Clear consecutive intervals as one problem (§4.4.3), and return a result for each.

    The first market gives the starting state of units, storage and links.
    """
    from dispatch.engine.clearing import Clearing  # imported lazily: SciPy and HiGHS take half a second to import

    for market in markets:
        validate_market(market)
    results = Clearing(markets).results(within_limits=within_limits) if markets else []
    return [replace(each, prices=dict(each.prices), flows=dict(each.flows)) for each in results]
