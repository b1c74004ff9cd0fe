"""Constraints on a reserve provider: capacity and ramping shared with energy, and its own reserve limits (A §4.3)."""

from math import isfinite
from typing import Any

from dispatch.engine.constraints import energy
from dispatch.engine.constraints.energy import UnitOutput
from dispatch.engine.market import RAISE_RESERVES, REGULATION, Product, Rules
from dispatch.engine.programme import TIE_BREAK_COST, Programme, Variable, sum_of
from wesm.core.terms import Kind

Awards = dict[str, list[Variable]]  # the blocks of each product that the unit can give


def add_provider_constraints(programme: Programme, output: UnitOutput, awards: Awards, rules: Rules) -> None:
    _limit_energy_plus_reserve(programme, output, awards, rules)
    if Product.CONTINGENCY in awards:
        _limit_governor_response(programme, output, awarded_mw(awards, Product.CONTINGENCY))
    if not awards.keys().isdisjoint(REGULATION):
        _require_regulating_range(programme, output, awards)


def awarded_mw(awards: Awards, *products: str) -> Any:
    return sum_of(mw for product in products for mw in awards.get(product, ()))


def _limit_energy_plus_reserve(programme: Programme, output: UnitOutput, awards: Awards, rules: Rules) -> None:
    """Keep energy plus reserve within the unit's limits (A §4.3.7, §4.3.11) and its ramping (A §4.3.12)."""
    capacity = energy.operating_range(output.unit)
    if output.unit.kind == Kind.GENERATOR and (offered := energy.offered_capacity(output.unit)) is not None:
        capacity = capacity[0], offered
    capacity = energy.clamp_range(capacity, energy.overriding_range(output.unit))
    ramping = energy.ramp_range(output.unit, rules, output.before)
    floor = min(max(capacity[0], ramping[0]), output.lowest)
    ceiling = max(min(capacity[1], ramping[1]), output.highest)
    if not awards.keys().isdisjoint(RAISE_RESERVES):
        raised = output.expression + awarded_mw(awards, *RAISE_RESERVES)
        energy.limit_ramping(output, rules, up=raised)
        if isfinite(ceiling):
            programme.require(raised <= ceiling)
    if Product.REGULATION_DOWN in awards:
        lowered = output.expression - awarded_mw(awards, Product.REGULATION_DOWN)
        energy.limit_ramping(output, rules, down=lowered)
        if isfinite(floor):
            programme.require(lowered >= floor)


def _limit_governor_response(programme: Programme, output: UnitOutput, response: Any) -> None:
    """Limit contingency reserve by the two-piece governor curve (A §4.3.2 to §4.3.4) and droop capacity (A §4.3.10)."""
    unit = output.unit
    if unit.governor_response is not None:
        programme.require(response <= unit.governor_response)
        top = max(unit.maximum or 0.0, output.highest)
        if unit.governor_breakpoint is not None and unit.governor_breakpoint < top:
            slope = unit.governor_response / (top - unit.governor_breakpoint)
            programme.require(response + slope * output.expression <= slope * top)
    if unit.droop_capacity is not None:
        _require_if_awarded(programme, response, [output.expression + response - unit.droop_capacity], output)


def _require_regulating_range(programme: Programme, output: UnitOutput, awards: Awards) -> None:
    """Keep a unit that is awarded regulation within its regulating range (A §4.3.8)."""
    lowest, highest, excesses = output.unit.regulating_minimum, output.unit.regulating_maximum, []
    if highest is not None:
        excesses.append(output.expression + awarded_mw(awards, Product.REGULATION_UP) - highest)
    if lowest is not None:
        excesses.append(lowest - output.expression + awarded_mw(awards, Product.REGULATION_DOWN))
    if excesses:
        _require_if_awarded(programme, awarded_mw(awards, *REGULATION), excesses, output)


def _require_if_awarded(programme: Programme, award: Any, excesses: list[Any], output: UnitOutput) -> None:
    """Require each of `excesses` to be at most zero, but only if the unit is awarded the reserve.

    This is our own rule: a unit that gets no reserve keeps all of its energy offer.
    """
    unit = output.unit
    ends = (unit.regulating_minimum, unit.regulating_maximum, unit.droop_capacity, output.lowest, output.highest)
    big_m = 2 * max(abs(end) for end in ends if end is not None) + sum(mw.ub for mw in award.linear_vars)
    awarded, outside = programme.add_variable(upper=big_m), programme.add_variable(upper=big_m, cost=TIE_BREAK_COST / 4)
    programme.require(award == awarded)
    for excess in excesses:
        programme.require(excess <= outside)
    programme.add_either_or(awarded, outside)
