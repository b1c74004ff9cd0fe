"""Energy offers and bids (A §3.1), operating and overriding limits (A §4.1), and ramping (A §4.2)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any

from dispatch.engine.market import Block, Product, Rules, Unit
from dispatch.engine.programme import TIE_BREAK_COST, Column, Programme, Variable, sum_of
from dispatch.engine.solver import Solver
from wesm.core.terms import Kind

Range = tuple[float, float]  # the lowest and the highest injection, in MW


@dataclass(slots=True)
class UnitOutput:
    """A unit's injection, which is a column if it has any room to move."""

    programme: Programme
    unit: Unit
    lowest: float
    highest: float
    column: Column | None = None
    offers: Sequence[tuple[float, Variable]] = ()  # price, and MW cleared; empty if it is an `OfferStack`
    bids: Sequence[tuple[float, Variable]] = ()
    before: "UnitOutput | None" = None  # in the interval before, within a span
    base_cost: float = 0.0  # of what is produced before the first block

    @property
    def expression(self) -> Variable | float:
        return self.lowest if self.column is None else self.programme.variable_of(self.column)

    def mw(self, solver: Solver) -> float:
        return self.lowest if self.column is None else solver.value(self.column)


def is_fixed_load(unit: Unit) -> bool:
    """Return whether it only takes its forecast, so that no constraint of this interval or the next can name it."""
    if unit.kind != "customer" or unit.offers or unit.mandatory_response or unit.scheduling != "scheduled":
        return False
    return unit.ramp_up is None and unit.ramp_down is None and unit.capacity_mwh is None


def add_output(programme: Programme, unit: Unit, rules: Rules, before: UnitOutput | None) -> UnitOutput:
    if not unit.offers and unit.kind == Kind.CUSTOMER:
        return _add_fixed_output(UnitOutput(programme, unit, -unit.forecast, -unit.forecast, before=before), rules)

    offers, bids = merged_blocks(unit, Product.ENERGY), merged_blocks(unit, Product.BID)
    base, offered, bid = base_injection(unit, offers), _total_mw(offers), _total_mw(bids)
    lowest, highest = _feasible_range(unit, (base - bid, base + offered), rules, before)
    if not offers and not bids:
        return _add_fixed_output(UnitOutput(programme, unit, lowest, highest, before=before), rules)

    column = programme.add_column(lowest, highest)
    output = UnitOutput(programme, unit, lowest, highest, column, before=before)
    programme.injections.append((column, unit.node, 1.0))
    # Ramping or an overriding limit can hold a unit beyond all that it offered.
    beyond = max(lowest - base - offered, 0) + min(highest - base + bid, 0)
    if offers:
        output.base_cost = min(base, 0) * offers[0].price + max(beyond, 0) * offers[-1].price
    if not bids and unit.capacity_mwh is None:
        programme.add_offer_stack(column, base + beyond, offers)
        return _add_ramp_limits(output, rules)

    output.offers = [(block.price, add_block(programme, Product.ENERGY, block, block.price)) for block in offers]
    # A bid that ties an offer is served (§4.6.2).
    output.bids = [
        (block.price, add_block(programme, Product.BID, block, -block.price - TIE_BREAK_COST)) for block in bids
    ]
    sold, bought = (sum_of(mw for _, mw in blocks) for blocks in (output.offers, output.bids))
    programme.require(output.expression - sold + bought == base + beyond)
    if offers and bids and (bids[-1].price >= offers[0].price or unit.capacity_mwh is not None):
        # Storage must not trade with itself, or burn energy as losses.
        total_sold, total_bought = programme.add_variable(upper=offered), programme.add_variable(upper=bid)
        programme.require(sold == total_sold)
        programme.require(bought == total_bought)
        programme.add_either_or(total_sold, total_bought)
    return _add_ramp_limits(output, rules)


def _add_fixed_output(output: UnitOutput, rules: Rules) -> UnitOutput:
    output.programme.fixed_injections[output.unit.node] += output.lowest
    return _add_ramp_limits(output, rules)


def _add_ramp_limits(output: UnitOutput, rules: Rules) -> UnitOutput:
    if output.before and ramp_rates(output.unit) != (None, None):
        limit_ramping(output, rules, up=output.expression, down=output.expression)
    return output


def limit_ramping(output: UnitOutput, rules: Rules, up: Any = None, down: Any = None) -> None:
    """Constrain `up` and `down` to the ramp limits from the previous interval's variable output (A §4.2.2)."""
    before, (floor, ceiling) = output.before, ramp_range(output.unit, rules, output.before)
    # From a fixed start the column's bounds are enough, and a customer's forecast may lie outside its ramp range.
    if before is None or before.column is None or output.lowest < floor or output.highest > ceiling:
        return
    falling, rising = ramp_rates(output.unit)
    if rising is not None and up is not None:
        output.programme.require(up - before.expression <= rising * rules.minutes)
    if falling is not None and down is not None:
        output.programme.require(before.expression - down <= falling * rules.minutes)


def merged_blocks(unit: Unit, product: str) -> list[Block]:
    """Return the unit's blocks of a product in price order, merging those of equal price."""
    blocks, last_price = unit.offers.get(product, ()), -inf
    for block in blocks:
        if not isinstance(block, Block) or block.mw <= 0 or block.price <= last_price:
            break
        last_price = block.price
    else:  # already in order, as nearly all are
        return list(blocks)
    sizes: dict[float, float] = defaultdict(float)
    for mw, price in sorted(blocks):
        sizes[price] += mw
    return [Block(mw, price) for price, mw in sorted(sizes.items()) if mw > 0]


def add_block(programme: Programme, product: str, block: Block, cost: float) -> Variable:
    cleared = programme.add_variable(upper=block.mw, cost=cost)
    programme.ties[product, block.price].append(cleared)
    return cleared


def dispatch_range(unit: Unit, rules: Rules) -> Range:
    offers, bids = merged_blocks(unit, Product.ENERGY), merged_blocks(unit, Product.BID)
    base = base_injection(unit, offers)
    return _feasible_range(unit, (base - _total_mw(bids), base + _total_mw(offers)), rules, None)


def _feasible_range(unit: Unit, offered: Range, rules: Rules, before: UnitOutput | None) -> Range:
    """Return the unit's lowest and highest injection under its offer and its operating, overriding and ramp limits.

    Where limits conflict, ramping prevails over the system operator, who prevails over the offer.
    """
    if unit.kind == Kind.CUSTOMER and offered[0] == offered[1]:
        return offered
    wanted = clamp_range(clamp_range(operating_range(unit), offered), overriding_range(unit))
    reachable = clamp_range(wanted, ramp_range(unit, rules, before))
    # Dispatch cannot change a customer's forecast load.
    return clamp_range(reachable, offered) if unit.kind == Kind.CUSTOMER else reachable


def operating_range(unit: Unit) -> Range:
    """Return the unit's operating limits. A customer's are registered on its load, and so change sign."""
    if unit.kind == Kind.CUSTOMER:
        ends = [abs(unit.minimum or 0.0), inf if unit.maximum is None else abs(unit.maximum)]
        return -max(ends), -min(ends)
    floor = -inf if unit.kind == Kind.STORAGE else 0.0
    return (floor if unit.minimum is None else unit.minimum, inf if unit.maximum is None else unit.maximum)


def offered_capacity(unit: Unit) -> float | None:
    """Return the most energy and raising reserve together. Ours: a generator that offers less has only that."""
    offers = merged_blocks(unit, Product.ENERGY)
    if unit.kind != Kind.GENERATOR or unit.maximum is None or not offers or unit.self_scheduled:
        return unit.maximum
    return min(unit.maximum, base_injection(unit, offers) + _total_mw(offers))


def overriding_range(unit: Unit) -> Range:
    highest = inf if unit.overriding_maximum is None else unit.overriding_maximum
    return (-inf if unit.overriding_minimum is None else min(unit.overriding_minimum, highest), highest)


def ramp_range(unit: Unit, rules: Rules, before: UnitOutput | None) -> Range:
    """Return the lowest and highest injection that the unit can ramp to from any possible previous output."""
    lowest, highest = (before.lowest, before.highest) if before else (unit.initial, unit.initial)
    if lowest is None or highest is None or unit.self_scheduled:  # Appendix A.3
        return -inf, inf
    down, up = (inf if rate is None else rate * rules.minutes for rate in ramp_rates(unit))
    return lowest - down, highest + up


def ramp_rates(unit: Unit) -> tuple[float | None, float | None]:
    """Return the rates at which the unit's injection can fall and rise. A customer's `ramp_up` is a rise in load."""
    return (unit.ramp_up, unit.ramp_down) if unit.kind == Kind.CUSTOMER else (unit.ramp_down, unit.ramp_up)


def clamp_range(wanted: Range, allowed: Range) -> Range:
    """Return the part of the wanted range that is allowed or, if none is, the nearest allowed point."""
    (low, high), (floor, ceiling) = wanted, allowed
    if floor <= low <= high <= ceiling:
        return wanted
    return min(max(low, floor), ceiling), min(max(high, floor), ceiling)


def base_injection(unit: Unit, offers: Sequence[Block]) -> float:
    """Return the injection with no block cleared. A generator with a negative minimum stacks its blocks from there."""
    if unit.kind == Kind.CUSTOMER:
        return -unit.forecast
    return min(unit.minimum or 0.0, 0.0) if unit.kind == Kind.GENERATOR and offers else 0.0


def _total_mw(blocks: Sequence[Block]) -> float:
    return sum([mw for mw, _ in blocks])
