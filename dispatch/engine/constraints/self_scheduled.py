"""Self-scheduled units, and the order in which they are curtailed (§4.7, Appendix A.3)."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dispatch.engine.constraints.energy import UnitOutput, clamp_range, operating_range, overriding_range
from dispatch.engine.market import Penalties, Unit
from dispatch.engine.programme import Programme, Variable
from dispatch.engine.result import Constraint
from dispatch.engine.solver import ZERO_MW, Row, Solver
from wesm.core.terms import Scheduling

# Curtailing a unit counts as relieving a constraint if it does at least this share of what the best placed one does.
MIN_RELIEF_SHARE = 0.05


@dataclass(slots=True)
class SelfSchedule(UnitOutput):
    curtailed: Variable | None = None


def add_self_schedule(programme: Programme, unit: Unit, penalties: Penalties) -> SelfSchedule:
    lowest, highest = clamp_range(clamp_range(operating_range(unit), (0.0, unit.forecast)), overriding_range(unit))
    if highest - lowest < ZERO_MW:
        programme.fixed_injections[unit.node] += lowest
        return SelfSchedule(programme, unit, lowest, highest)
    output, penalty = programme.add_column(lowest, highest), _curtailment_penalty(unit, penalties)
    curtailed = programme.add_slack(Constraint.SELF_SCHEDULE, unit.name, penalty, highest - lowest)
    programme.require(programme.variable_of(output) + curtailed == highest)
    programme.injections.append((output, unit.node, 1.0))
    programme.ties[unit.scheduling].append(curtailed)  # pro rata above Pmin (A §3.4.4)
    return SelfSchedule(programme, unit, lowest, highest, output, curtailed=curtailed)


def _curtailment_penalty(unit: Unit, penalties: Penalties) -> float:
    return {
        Scheduling.NON_SCHEDULED.value: penalties.non_scheduled,
        Scheduling.PRIORITY.value: penalties.priority,
        Scheduling.MUST_DISPATCH.value: penalties.must_dispatch,
    }[unit.scheduling]


def pro_rata_curtailment_rows(
    outputs: list[UnitOutput],
    solver: Solver,
    penalties: Penalties,
    relieved_at: Callable[[str, float], Hashable | None],
) -> list[Row]:
    """Return rows that curtail a pro-rata group's units in proportion, whatever their loss and shift factors.

    Only units of one class that relieve the same constraints are linked (Appendix A.3, cases B and C). `relieved_at`
    names the constraints that less injection at a node relieves by at least some price, or gives None.
    """
    linked: dict[Hashable, list[SelfSchedule]] = defaultdict(list)
    for output in outputs:
        unit = output.unit
        if isinstance(output, SelfSchedule) and output.curtailed is not None and unit.pro_rata_group:
            relieved = relieved_at(unit.node, MIN_RELIEF_SHARE * _curtailment_penalty(unit, penalties))
            if relieved is not None:
                linked[unit.pro_rata_group, unit.scheduling, relieved].append(output)
    curtailed = (group for group in linked.values() if any(solver.value(each.curtailed) > ZERO_MW for each in group))
    return [_proportion_row(one, other, solver) for group in curtailed for one, other in pairwise(group)]


def _proportion_row(one: SelfSchedule, other: SelfSchedule, solver: Solver) -> Row:
    """Return the row that curtails the same share of each unit's range."""
    ratio = (other.highest - other.lowest) / (one.highest - one.lowest)
    return 0.0, 0.0, solver.columns([one.curtailed, other.curtailed]), np.array([ratio, -1.0])
