"""The market dispatch model. It needs no Django and no database.

    result = clear(Market(Network(nodes, lines), units))

"A §" is a section of the manual's Appendix A. docs/dispatch.md gives the formulation.
"""

from collections.abc import Sequence

from dispatch.engine.market import (
    Block,
    BranchGroup,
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

__all__ = [
    "Block",
    "BranchGroup",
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
    """Schedules and prices. Without limits it is §6.3's unconstrained solution: only groups and links have any."""
    return clear_span([market], within_limits=within_limits)[0]


def clear_span(markets: Sequence[Market], *, within_limits: bool = True) -> list[Result]:
    """Consecutive intervals as one problem (§4.4.3). The first one says where units, stores and links start."""
    from dispatch.engine import clearing  # only now, since Pyomo, SciPy and HiGHS take most of a second to import

    return clearing.clear_span(markets, within_limits)
