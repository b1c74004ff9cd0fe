"""Constraints on a reserve provider: capacity and ramping shared with energy, and its own reserve limits (A §4.3)."""

from math import isfinite
from typing import Any

from dispatch.engine.constraints import energy
from dispatch.engine.constraints.energy import Output
from dispatch.engine.market import RAISING, REGULATION, Product, Rules
from dispatch.engine.programme import NUDGE, Programme, Variable, sum_of

Awards = dict[str, list[Variable]]  # the blocks of each product that the unit can give


def limit_provider(programme: Programme, output: Output, awards: Awards, rules: Rules) -> None:
    _share_capacity_and_ramping(programme, output, awards, rules)
    if Product.CONTINGENCY in awards:
        _follow_governor(programme, output, total(awards, Product.CONTINGENCY))
    if not awards.keys().isdisjoint(REGULATION):
        _stay_in_regulating_range(programme, output, awards)


def total(awards: Awards, *products: str) -> Any:
    return sum_of(mw for product in products for mw in awards.get(product, ()))


def _share_capacity_and_ramping(programme: Programme, output: Output, awards: Awards, rules: Rules) -> None:
    """Keep energy plus reserve within the unit's limits (A §4.3.7, §4.3.11) and its ramping (A §4.3.12)."""
    capacity = energy.clamped(energy.operating_range(output.unit), energy.overriding_range(output.unit))
    ramping = energy.ramp_range(output.unit, rules, output.before)
    floor = min(max(capacity[0], ramping[0]), output.lowest)
    ceiling = max(min(capacity[1], ramping[1]), output.highest)
    if not awards.keys().isdisjoint(RAISING):
        raised = output.expression + total(awards, *RAISING)
        energy.limit_ramping(programme, output, rules, up=raised)
        if isfinite(ceiling):
            programme.require(raised <= ceiling)
    if Product.REGULATION_DOWN in awards:
        lowered = output.expression - total(awards, Product.REGULATION_DOWN)
        energy.limit_ramping(programme, output, rules, down=lowered)
        if isfinite(floor):
            programme.require(lowered >= floor)


def _follow_governor(programme: Programme, output: Output, response: Any) -> None:
    """Limit contingency reserve by the two-piece governor curve (A §4.3.2 to §4.3.4) and droop capacity (A §4.3.10)."""
    unit = output.unit
    if unit.governor_response is not None:
        programme.require(response <= unit.governor_response)
        top = max(unit.maximum or 0.0, output.highest)
        if unit.governor_breakpoint is not None and unit.governor_breakpoint < top:
            slope = unit.governor_response / (top - unit.governor_breakpoint)
            programme.require(response + slope * output.expression <= slope * top)
    if unit.droop_capacity is not None:
        _while_awarded(programme, response, [output.expression + response - unit.droop_capacity], output)


def _stay_in_regulating_range(programme: Programme, output: Output, awards: Awards) -> None:
    """Keep a unit that is awarded regulation within its regulating range (A §4.3.8)."""
    lowest, highest, beyond = output.unit.regulating_minimum, output.unit.regulating_maximum, []
    if highest is not None:
        beyond.append(output.expression + total(awards, Product.REGULATION_UP) - highest)
    if lowest is not None:
        beyond.append(lowest - output.expression + total(awards, Product.REGULATION_DOWN))
    if beyond:
        _while_awarded(programme, total(awards, *REGULATION), beyond, output)


def _while_awarded(programme: Programme, award: Any, excesses: list[Any], output: Output) -> None:
    """Require each of `excesses` to be at most zero, but only if the unit is awarded the reserve.

    This is our own rule: a unit that gets no reserve keeps all of its energy offer.
    """
    unit = output.unit
    ends = (unit.regulating_minimum, unit.regulating_maximum, unit.droop_capacity, output.lowest, output.highest)
    most = 2 * max(abs(end) for end in ends if end is not None) + sum(mw.ub for mw in award.linear_vars)
    awarded, outside = programme.variable(upper=most), programme.variable(upper=most, cost=NUDGE / 4)
    programme.require(award == awarded)
    for excess in excesses:
        programme.require(excess <= outside)
    programme.only_one_of(awarded, outside)
