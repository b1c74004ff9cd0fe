"""A plain result of clearing one interval (§4.9)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from dispatch.engine.array_table import column_of
from dispatch.engine.market import LOWER_RESERVES, RAISE_RESERVES
from wesm.core.errors import WesmError

NEGLIGIBLE = 5e-5  # anything smaller is zero at four decimals


class DispatchError(WesmError):
    """The market cannot be cleared."""


class Constraint(StrEnum):
    RESERVE = "reserve"
    SELF_SCHEDULE = "self-schedule"
    UNDER_GENERATION = "under-generation"
    OVER_GENERATION = "over-generation"
    LOST_LOAD = "lost-load"
    CONTINGENCY_LIMIT = "contingency-limit"
    GROUP_LIMIT = "group-limit"
    LINK_LIMIT = "link-limit"
    LINE_LIMIT = "line-limit"
    PROVIDER_CAP = "provider-cap"
    RESERVE_MAXIMUM = "reserve-maximum"
    MANDATORY_RESPONSE = "mandatory-response"
    LINK_MINIMUM = "link-minimum"
    STATE_OF_CHARGE = "state-of-charge"


VIOLATION_MESSAGES = {
    Constraint.RESERVE: "The requirement for {where} is short by {mw} MW.",
    Constraint.SELF_SCHEDULE: "{where} is held {mw} MW below its self-schedule.",
    Constraint.UNDER_GENERATION: "Generation falls short of load by {mw} MW in {where}.",
    Constraint.OVER_GENERATION: "Generation that cannot be reduced exceeds load by {mw} MW in {where}.",
    Constraint.LOST_LOAD: "{mw} MW of load at node {where} cannot be served.",
    Constraint.CONTINGENCY_LIMIT: "Line {where} would be {mw} MW over its contingency limit.",
    Constraint.GROUP_LIMIT: "Branch group {where} is {mw} MW over its limit.",
    Constraint.LINK_LIMIT: "HVDC link {where} is {mw} MW over its limit.",
    Constraint.LINK_MINIMUM: "HVDC link {where} is {mw} MW under its minimum flow.",
    Constraint.MANDATORY_RESPONSE: "{where} gives {mw} MW less than its mandatory response.",
    Constraint.STATE_OF_CHARGE: "{where} is held to {mw} MW more than its state of charge allows.",
    Constraint.LINE_LIMIT: "Line {where} is {mw} MW over its limit.",
}


class Violation(NamedTuple):
    constraint: Constraint
    where: str
    mw: float

    def __str__(self) -> str:
        mw = f"{self.mw:,.4f}".rstrip("0").rstrip(".")
        return VIOLATION_MESSAGES[self.constraint].format(where=self.where, mw=mw)


class Binding(NamedTuple):
    constraint: Constraint
    where: str
    mw: float  # the limit
    shadow_price: float  # what one more MW of it would save
    lines: tuple[str, ...] = ()  # those whose flow it limits
    meshed_lines: tuple[str, ...] = ()  # of those, the ones neither radial nor local (§6.2.2), if relaxing saves cost


class NodalPrice(NamedTuple):
    price: float
    energy: float
    loss: float
    congestion: float


class ReservePrice(NamedTuple):
    price: float
    clearing_price: float
    opportunity_cost: float


def products_served(product: str) -> Sequence[str]:
    """Return the product, and the lesser ones that it can stand in for."""
    cascade: Sequence[str] = RAISE_RESERVES if product in RAISE_RESERVES else LOWER_RESERVES
    return cascade[cascade.index(product) :]


def price_earned(
    region: str, product: str, prices: Mapping[tuple[str, str], ReservePrice], whole: bool = False
) -> float:
    """Return the clearing price, or the `whole` price, that a reserve product earns in a region.

    A product that the region does not require stands in for a lesser one, at that one's whole price.
    """
    for served in products_served(product):
        if found := prices.get((region, served)):
            return found.clearing_price if served == product and not whole else found.price
    return 0


class Flow(NamedTuple):
    mw: float  # at the sending end, positive from `from_node`
    loss_mw: float
    shadow_price: float


@dataclass(frozen=True)
class Result:
    schedules: dict[tuple[str, str], float]  # by unit and product; withdrawal is negative energy
    prices: Mapping[str, NodalPrice]  # by node
    reserve_prices: dict[tuple[str, str], ReservePrice]  # by region and product
    flows: Mapping[str, Flow]  # by line or link
    exchanges: dict[tuple[str, str], float]  # from one region to another, for every pair

    cost: float  # PHP/h, of the energy and reserve offers cleared, and of flows on links with a price
    economic_gain: float  # the value of the bids cleared, less that cost and `violation_cost` (§4.4.1)
    binding: list[Binding]
    violations: list[Violation]
    notes: list[str]
    converged: bool
    passes: int
    stored_mwh: dict[str, float] = field(default_factory=dict)  # at the interval's end, where it is known
    violation_cost: float = 0.0  # PHP/h: each violation's MW at its penalty

    @property
    def losses_mw(self) -> float:
        return sum(column_of(self.flows, Flow._fields.index("loss_mw")).values())

    @property
    def unserved_mw(self) -> float:
        return self._violated_mw(Constraint.UNDER_GENERATION, Constraint.LOST_LOAD)

    @property
    def excess_mw(self) -> float:
        return self._violated_mw(Constraint.OVER_GENERATION)

    def _violated_mw(self, *constraints: Constraint) -> float:
        return sum(violation.mw for violation in self.violations if violation.constraint in constraints)
