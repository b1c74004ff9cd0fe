"""The linear programme that the families of constraints write into, with an index of its columns and rows.

Constraints are written in Pyomo, where they read like the manual's. A column gets a Pyomo variable only when a
constraint uses it, and generators' offer blocks (`OfferStack`) never do: they are nine in ten of all columns, and Pyomo
takes several times as long over them as HiGHS does.
"""

import copy
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from dispatch.engine.market import Block
from dispatch.engine.matrix import Matrix, Rows
from dispatch.engine.result import Constraint

if TYPE_CHECKING:
    from dispatch.engine.pyomo_model import PyomoModel

Variable = Any  # Pyomo's, which come without type annotations. Code that only reads a solution takes a column too.

# A cost that only chooses between outcomes that are otherwise equal. It is too small to show in a price.
TIE_BREAK_COST = 4e-6


@dataclass(eq=False, slots=True)
class Column:
    lb: float
    ub: float | None
    cost: float
    variable: Variable | None = None  # once a constraint names it


@dataclass(frozen=True, eq=False)
class Slack:
    """The violation variable of a soft constraint (§4.8.2)."""

    constraint: Constraint
    where: str
    column: Column  # its cost is the penalty


class OfferStack(NamedTuple):
    """The row `output` − Σ cleared blocks = `base`. No other row has the blocks."""

    row: int
    output: int
    base: float
    blocks: Sequence[Block]
    interval: int


class OfferBlocks(NamedTuple):
    columns: np.ndarray
    sizes: np.ndarray
    prices: np.ndarray


class Layout:
    """The columns and rows that a programme's intervals share. The stacks' blocks come after all other columns."""

    def __init__(self) -> None:
        self.columns: list[Column] = []
        self.stacks: list[OfferStack] = []
        self.column_of: dict[int, int] = {}  # by the `id` of a column or of its variable
        self.row_of: dict[int, int] = {}  # by the `id` of a constraint

    @property
    def row_count(self) -> int:
        return len(self.row_of) + len(self.stacks)

    @cached_property
    def pyomo_model(self) -> "PyomoModel":
        from dispatch.engine.pyomo_model import PyomoModel

        return PyomoModel()

    def positions(self, variables: Iterable[Variable]) -> np.ndarray:
        return np.array([self.column_of[id(variable)] for variable in variables], np.int32)

    def offer_blocks_in(self, interval: int) -> OfferBlocks:
        (places,) = np.nonzero(self._repeat_per_block([stack.interval for stack in self.stacks]) == interval)
        return OfferBlocks(len(self.columns) + places, *self._blocks[:, places])

    @cached_property
    def matrix(self) -> Matrix:
        """Return the compiled programme. Nothing can be added afterwards."""
        own = [(each.lb, inf if each.ub is None else each.ub, each.cost) for each in self.columns]
        blocks = np.vstack([np.zeros(self._blocks.shape[1]), self._blocks])
        written = [self.pyomo_model.compile_rows(self.column_of, self.row_of)] if self.row_of else []
        return Matrix(np.hstack([np.array(own, float).T, blocks]), self.row_count, [self._stack_rows(), *written])

    def _stack_rows(self) -> Rows:
        rows, outputs = np.array([(stack.row, stack.output) for stack in self.stacks], int).reshape(-1, 2).T
        bases, count = np.array([stack.base for stack in self.stacks], float), self._blocks.shape[1]
        columns = np.append(outputs, len(self.columns) + np.arange(count))
        signs = np.repeat([1.0, -1.0], [len(rows), count])
        return Rows(rows, bases, bases, np.append(rows, self._repeat_per_block(rows)), columns, signs)

    def _repeat_per_block(self, stack_values: Any) -> np.ndarray:
        return np.repeat(stack_values, self._block_counts)

    @cached_property
    def _block_counts(self) -> np.ndarray:
        return np.array([len(stack.blocks) for stack in self.stacks], int)

    @cached_property
    def _blocks(self) -> np.ndarray:
        """Return a row of the blocks' sizes, and one of their prices."""
        blocks = chain.from_iterable(stack.blocks for stack in self.stacks)
        return np.fromiter(chain.from_iterable(blocks), float).reshape(-1, 2).T


class Programme:
    """A least-cost linear programme (A §1.2). Costs are in PHP/h, so a dual is in PHP/MWh."""

    def __init__(self) -> None:
        self.layout = Layout()
        self.surcharges: list[Variable] = []
        self.either_or_pairs: list[tuple[Variable, Variable, Variable]] = []  # the two, and the switch between them
        self._start_interval(0)

    def for_interval(self, number: int) -> "Programme":
        """Return a view that writes into the same layout, with violations, ties and injections of its own."""
        view = copy.copy(self)
        view._start_interval(number)
        return view

    def _start_interval(self, number: int) -> None:
        self._interval = number
        self.slacks: list[Slack] = []
        self.ties: dict[Hashable, list[Variable]] = defaultdict(list)  # besides those of the stacks' blocks
        self.injections: list[tuple[Variable, str, float]] = []  # MW into a node for each unit of a variable
        self.spread_injections: list[tuple[Column, np.ndarray]] = []  # the same, into each of the grid's nodes
        self.fixed_injections: dict[str, float] = defaultdict(float)

    def add_column(self, lower: float = 0.0, upper: float | None = None, cost: float = 0.0) -> Column:
        column, layout = Column(lower, upper, cost), self.layout
        layout.column_of[id(column)] = len(layout.columns)
        layout.columns.append(column)
        return column

    def variable_of(self, column: Column) -> Variable:
        """Return the variable that stands for the column in constraints."""
        if column.variable is None:
            column.variable = self.layout.pyomo_model.add_variable(column.lb, column.ub)
            self.layout.column_of[id(column.variable)] = self.layout.column_of[id(column)]
        return column.variable

    def add_variable(self, lower: float = 0.0, upper: float | None = None, cost: float = 0.0) -> Variable:
        return self.variable_of(self.add_column(lower, upper, cost))

    def add_offer_stack(self, output: Column, base: float, blocks: Sequence[Block]) -> None:
        """Make the output `base` plus what is cleared of the energy offer's blocks."""
        layout = self.layout
        layout.stacks.append(OfferStack(layout.row_count, layout.column_of[id(output)], base, blocks, self._interval))

    @cached_property
    def offer_blocks(self) -> OfferBlocks:
        """Return the blocks of the interval's stacks. Ask only once the whole programme is written."""
        return self.layout.offer_blocks_in(self._interval)

    def add_slack_column(
        self, constraint: Constraint, where: str, penalty: float, upper: float | None = None
    ) -> Column:
        self.slacks.append(Slack(constraint, where, self.add_column(upper=upper, cost=penalty)))
        return self.slacks[-1].column

    def add_slack(self, constraint: Constraint, where: str, penalty: float, upper: float | None = None) -> Variable:
        return self.variable_of(self.add_slack_column(constraint, where, penalty, upper))

    def add_surcharge(self, penalty: float) -> Variable:
        """Add and return a variable for an extra penalty on part of a violation. It is not itself a violation."""
        self.surcharges.append(self.add_variable(cost=penalty))
        return self.surcharges[-1]

    def require(self, relation: Any) -> Any:
        constraint = self.layout.pyomo_model.add_constraint(relation)
        self.layout.row_of[id(constraint)] = self.layout.row_count
        return constraint

    def add_either_or(self, first: Variable, second: Variable) -> None:
        """Allow at most one of two bounded variables above zero. The switch is made binary only when it has to be."""
        switch, big_m = self.add_variable(upper=1.0), 2 * (first.ub + second.ub) + 1
        self.require(first <= big_m * switch)
        self.require(second + big_m * switch <= big_m)
        self.either_or_pairs.append((first, second, switch))


def sum_of(variables: Iterable[Variable]) -> Any:
    """Return the sum of the variables as a linear expression, built in one step."""
    from dispatch.engine.pyomo_model import linear_sum

    return linear_sum(variables)
