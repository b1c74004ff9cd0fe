"""A plain description of a market in one interval. Power is in MW and prices in PHP/MWh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from wesm.core.terms import Kind, Scheduling

SYSTEM = "SYSTEM"


class Product(StrEnum):
    ENERGY = "energy"
    BID = "bid"
    REGULATION_UP = "regulation-up"
    REGULATION_DOWN = "regulation-down"
    CONTINGENCY = "contingency"
    DISPATCHABLE = "dispatchable"


# Each reserve can stand in for those after it (§4.5 a ii).
RAISE_RESERVES = (Product.REGULATION_UP, Product.CONTINGENCY, Product.DISPATCHABLE)
LOWER_RESERVES = (Product.REGULATION_DOWN,)
RESERVES = (*RAISE_RESERVES, *LOWER_RESERVES)
REGULATION = (Product.REGULATION_UP, Product.REGULATION_DOWN)


class Block(NamedTuple):
    mw: float  # the block's own size, not a running total
    price: float


@dataclass(frozen=True)
class Node:
    name: str
    region: str = "LUZON"
    # For the AC power flow.
    voltage: float | None = None  # per unit, if generators hold it there
    min_mvar: float | None = None  # what they can give to do so
    max_mvar: float | None = None
    shunt_mvar: float = 0.0  # injected at a voltage of 1
    load_mvar: float = 0.0
    load_mvar_per_mw: float = 0.0  # for each MW of forecast load


@dataclass(frozen=True)
class Line:
    name: str
    from_node: str
    to_node: str
    r: float  # per unit on 100 MVA
    x: float
    limit: float | None = None
    contingency_limit: float | None = None  # after another line trips; by default the normal limit
    contingency: bool = False  # its loss must be survived
    shift_degrees: float = 0.0
    local: bool = False  # never counts as congestion (§6.2.2 b)
    charging: float = 0.0  # for the AC power flow, per unit
    tap: float = 1.0  # `x` is the reactance times this
    min_angle_degrees: float | None = None  # of `from_node`, less that of `to_node`
    max_angle_degrees: float | None = None


@dataclass(frozen=True)
class Link:
    """An HVDC link. Its limits hold at the sending end."""

    name: str
    from_node: str
    to_node: str
    forward: float
    reverse: float
    loss_percent: float = 0.0
    minimum: float = 0.0  # either way, while it carries anything
    idle_minutes: float = 0.0  # before it can reverse
    must_flow: float = 0.0  # the least that it always sends; negative for the reverse direction
    fixed_loss: float = 0.0  # withdrawn at `to_node`, whatever it carries
    # The price of one more MW forward, each with the flow from which it holds. The first holds below that too.
    flow_prices: tuple[tuple[float, float], ...] = ()


class LinkState(NamedTuple):
    direction: int  # of its last flow: 1 is forward, and −1 reverse
    idle_minutes: float  # since then


@dataclass(frozen=True)
class BranchGroup:
    """A limit on a weighted sum of line flows."""

    name: str
    factors: tuple[tuple[str, float], ...]
    limit: float
    reverse_limit: float | None = None  # by default the same


@dataclass(frozen=True)
class Contingency:
    """The loss of several lines at once, which must be survived (§4.8.3 c). A line out of service is left out."""

    name: str
    lines: tuple[str, ...]


@dataclass(frozen=True)
class Network:
    """The nodes, lines, HVDC links and branch groups that are in service."""

    nodes: tuple[Node, ...]
    lines: tuple[Line, ...] = ()
    links: tuple[Link, ...] = ()
    groups: tuple[BranchGroup, ...] = ()
    contingencies: tuple[Contingency, ...] = ()  # besides those that a line marks itself

    def __hash__(self) -> int:
        return hash((len(self.nodes), len(self.lines)))  # cheap, since caches hash the network in every interval

    @property
    def branches(self) -> list[Line | Link]:
        return [*self.lines, *self.links]


@dataclass(frozen=True)
class Unit:
    """A generator, customer or store of energy."""

    name: str
    node: str
    kind: str = Kind.GENERATOR
    offers: Mapping[str, Sequence[Block]] = field(default_factory=dict)  # by product
    forecast: float = 0.0  # a customer's load or a self-scheduled unit's output, both positive
    scheduling: str = Scheduling.SCHEDULED
    pro_rata_group: str = ""

    minimum: float | None = None  # a customer's limits are on what it takes
    maximum: float | None = None
    overriding_minimum: float | None = None  # the system operator's, on injection; they prevail
    overriding_maximum: float | None = None

    initial: float | None = None  # injection at the interval's start; unknown means no ramp limit
    ramp_up: float | None = None  # MW a minute
    ramp_down: float | None = None
    reserve_ramps: Mapping[str, float] = field(default_factory=dict)  # by product; by default the energy ramp
    online: bool = True
    regulating_minimum: float | None = None  # while it regulates; by default the operating limits
    regulating_maximum: float | None = None
    governor_response: float | None = None  # the most contingency reserve, up to the breakpoint
    governor_breakpoint: float | None = None  # from where that falls, to nothing at its maximum
    droop_capacity: float | None = None  # the most energy and contingency reserve together
    mandatory_response: float = 0.0  # contingency reserve that it must give, at any price
    capacity_mwh: float | None = None  # of storage
    stored_mwh: float | None = None  # at the start of a span; unknown means no limit
    efficiency: float = 1.0  # of a round trip

    @property
    def self_scheduled(self) -> bool:
        return self.scheduling != Scheduling.SCHEDULED


def has_bid(unit: Unit) -> bool:
    return any(block.mw for block in unit.offers.get(Product.BID, ()))


@dataclass(frozen=True)
class Requirement:
    region: str  # or SYSTEM
    product: str
    mw: float
    maximum: float | None = None


@dataclass(frozen=True)
class ProviderCap:
    name: str
    product: str
    mw: float
    units: tuple[str, ...]


@dataclass(frozen=True)
class Penalties:
    """The constraint violation coefficients (§4.8). The cheapest constraint is violated first."""

    dispatchable: float = 100_000
    contingency: float = 150_000
    regulation: float = 250_000
    non_scheduled: float = 400_000
    priority: float = 600_000
    must_dispatch: float = 900_000
    balance: float = 1_400_000
    lost_load: float = 2_200_000
    contingency_limit: float = 10_000_000
    transfer_limit: float = 20_000_000  # branch groups and HVDC links
    line_limit: float = 40_000_000
    mandatory_response: float = 300_000
    state_of_charge: float = 30_000_000


class NetworkModel(StrEnum):
    DC = "dc"
    AC = "ac"
    AC_WITH_MVAR_LIMITS = "ac-with-mvar-limits"


@dataclass(frozen=True)
class Rules:
    minutes: float = 5
    reserve_minutes: float = 5  # the time in which a reserve must be fully delivered (A §4.3.6)
    losses: bool = True
    price_floor: float = -10_000  # these two price an island where no offer can
    price_cap: float = 32_000
    penalties: Penalties = Penalties()
    most_passes: int = 60
    solver_seconds: float = 120  # for each interval
    network_model: str = NetworkModel.DC
    # By product, where it is not `reserve_minutes` (A §3.3.2).
    delivery_minutes: Mapping[str, float] = field(default_factory=dict, hash=False)
    reserve_price_cap: float | None = None  # on a whole reserve price


@dataclass(frozen=True)
class Market:
    network: Network
    units: Sequence[Unit]
    requirements: Sequence[Requirement] = ()
    provider_caps: Sequence[ProviderCap] = ()
    rules: Rules = Rules()
    link_states: Mapping[str, LinkState] = field(default_factory=dict)  # at the start of a span
    link_directions: Mapping[str, int] = field(default_factory=dict)  # where the system operator has scheduled one
