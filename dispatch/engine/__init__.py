"""The market dispatch model for one interval. It needs no Django and no database.

    result = clear(Market(Network(nodes, lines), units))

"A §" is a section of the manual's Appendix A. docs/dispatch.md gives the formulation.
"""

from dispatch.engine.market import (
    Block,
    BranchGroup,
    Line,
    Link,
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
]


def clear(market: Market, *, within_limits: bool = True) -> Result:
    """Schedules and prices. Without limits it is the unconstrained solution of §6.3: no line has a thermal limit."""
    from dispatch.engine import clearing  # only now, since Pyomo, SciPy and HiGHS take most of a second to import

    return clearing.clear(market, within_limits)
