"""A storage unit's state of charge (A §4.4). All of a round trip's loss is taken on charging."""

from dispatch.engine.constraints.energy import UnitOutput
from dispatch.engine.market import Rules
from dispatch.engine.programme import Programme, Variable, sum_of
from dispatch.engine.result import Constraint


def add_state_of_charge(programme: Programme, output: UnitOutput, rules: Rules, before: Variable | float) -> Variable:
    """Add the storage unit's energy balance, and return the variable for its MWh at the interval's end."""
    unit, hours = output.unit, rules.minutes / 60
    stored = programme.add_variable(upper=unit.capacity_mwh)
    # Ramping or an overriding limit can hold it to more than it has, or has room for.
    penalty = rules.penalties.state_of_charge
    short, spilled = (programme.add_slack(Constraint.STATE_OF_CHARGE, unit.name, penalty) for _ in range(2))
    held_charging = max(-output.highest - sum(mw.ub for _, mw in output.bids), 0.0)
    charging = sum_of(mw for _, mw in output.bids) + held_charging
    discharge = output.expression + (1 - unit.efficiency) * charging - short + spilled
    programme.require(stored == before - hours * discharge)
    return stored
