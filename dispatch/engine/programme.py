"""The linear programme: a Pyomo model that the families of constraints write into, with an index of its variables."""

import copy
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from pyomo.core import ConcreteModel, ConstraintList, Objective, VarList
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from dispatch.engine.result import Constraint

Variable = Any  # Pyomo's, which come without type annotations

# A cost that only chooses between outcomes that are otherwise equal. It is too small to show in a price.
NUDGE = 4e-6


@dataclass(frozen=True, eq=False)
class Slack:
    """The violation variable of a soft constraint (§4.8.2)."""

    constraint: Constraint
    where: str
    variable: Variable
    penalty: float


@dataclass(eq=False, slots=True)
class Column:
    """A variable from 0 to `ub` that is subtracted in one constraint only, as most offer blocks are.

    They are nine in ten of all variables, and Pyomo takes several times as long over them as HiGHS does.
    """

    constraint: Any
    ub: float
    cost: float


class Programme:
    """A least-cost linear programme (A §1.2). Costs are in PHP/h, so a dual is in PHP/MWh."""

    def __init__(self) -> None:
        self.model = ConcreteModel()
        self.model.variables = VarList()
        self.model.constraints = ConstraintList()
        self._costs: list[tuple[float, Variable]] = []

        self.columns: list[Column] = []
        self.surcharges: list[Variable] = []
        self.either_or: list[tuple[Variable, Variable, Variable]] = []  # the two, and the switch between them
        self._start_interval()

    def for_next_interval(self) -> "Programme":
        """Return a view that writes into the same model, with violations, ties and injections of its own."""
        view = copy.copy(self)
        view._start_interval()
        return view

    def _start_interval(self) -> None:
        self.slacks: list[Slack] = []
        self.ties: dict[Hashable, list[Variable]] = defaultdict(list)
        self.injections: list[tuple[Variable, str, float]] = []  # MW into a node for each unit of a variable
        self.fixed_injections: dict[str, float] = defaultdict(float)

    def variable(self, lower: float = 0.0, upper: float | None = None, cost: float = 0.0) -> Variable:
        variable = self.model.variables.add()
        variable.bounds = (lower, upper)
        self._costs.append((cost, variable))
        return variable

    def add_stack(
        self, constraint: Any, product: str, blocks: Iterable[tuple[float, float]]
    ) -> list[tuple[float, Variable]]:
        """Subtract a column for each offer block in the constraint. Return each block's price and column."""
        stack = [(price, Column(constraint, mw, price)) for mw, price in blocks]
        for price, column in stack:
            self.columns.append(column)
            self.ties[product, price].append(column)
        return stack

    def slack(self, constraint: Constraint, where: str, penalty: float, most: float | None = None) -> Variable:
        self.slacks.append(Slack(constraint, where, self.variable(upper=most, cost=penalty), penalty))
        return self.slacks[-1].variable

    def surcharge(self, penalty: float) -> Variable:
        """Add and return a variable for an extra penalty on part of a violation. It is not itself a violation."""
        self.surcharges.append(self.variable(cost=penalty))
        return self.surcharges[-1]

    def require(self, relation: Any) -> Any:
        return self.model.constraints.add(relation)

    def only_one_of(self, first: Variable, second: Variable) -> None:
        """Allow at most one of two bounded variables above zero. The switch is made binary only when it has to be."""
        switch, room = self.variable(upper=1.0), 2 * (first.ub + second.ub) + 1
        self.require(first <= room * switch)
        self.require(second + room * switch <= room)
        self.either_or.append((first, second, switch))

    def finished(self) -> ConcreteModel:
        self.model.cost = Objective(expr=weighted(self._costs))
        return self.model

    @property
    def variables(self) -> list[Variable]:
        return [variable for _, variable in self._costs]


def weighted(terms: Iterable[tuple[float, Variable]]) -> Any:
    """Return the linear expression Σ factor × variable, built in one step."""
    return LinearExpression([MonomialTermExpression(term) for term in terms])
