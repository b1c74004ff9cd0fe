"""The part of a programme that is written in Pyomo, and its compilation into rows.

It is imported only when the first Pyomo variable is needed: importing Pyomo takes as long as clearing ten intervals.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pyomo.core import ConcreteModel, ConstraintList, VarList
from pyomo.core.expr import LinearExpression, MonomialTermExpression
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from dispatch.engine.matrix import Rows


class PyomoModel:
    def __init__(self) -> None:
        self._model = ConcreteModel()
        self._model.variables = VarList()
        self._model.constraints = ConstraintList()

    def add_variable(self, lower: float, upper: float | None) -> Any:
        variable = self._model.variables.add()
        variable.bounds = (lower, upper)
        return variable

    def add_constraint(self, relation: Any) -> Any:
        return self._model.constraints.add(relation)

    def compile_rows(self, columns: Mapping[int, int], rows: Mapping[int, int]) -> Rows:
        """Return the constraints as rows. `columns` and `rows` give each variable's and constraint's index, by `id`."""
        form = LinearStandardFormCompiler().write(self._model, format=StandardFormFormat.MIXED_STANDARD_FORM)
        column_of = np.array([columns[id(variable)] for variable in form.columns], int)
        row_of = np.array([rows[id(row.constraint)] for row in form.rows], int)
        matrix, senses = form.A.tocoo(), np.array([row.bound_type for row in form.rows])
        lower, upper = np.where(senses <= 0, form.rhs, -np.inf), np.where(senses >= 0, form.rhs, np.inf)
        return Rows(row_of, lower, upper, row_of[matrix.row], column_of[matrix.col], matrix.data)


def linear_sum(variables: Iterable[Any]) -> Any:
    return LinearExpression([MonomialTermExpression((1.0, variable)) for variable in variables])
