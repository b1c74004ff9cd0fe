"""Finding the binding flow limits, and sharing a shadow price among duplicate limits.

Identical circuits, or a branch group over a single line, limit the same thing. One of them gets the whole shadow price,
and which one is an accident of their names.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from dispatch.engine.constraints.limits import Limit, limits_of
from dispatch.engine.interval_state import IntervalState
from dispatch.engine.model import Model
from dispatch.engine.result import NEGLIGIBLE, Binding
from dispatch.engine.solver import Solver

RELAXATION_MW = 0.001
PARALLEL_COSINE = 1 - 1e-10  # the cosine between two limits' rows


class BindingLimitFinder:
    def __init__(self, model: Model, pricing: Solver) -> None:
        self._model, self._pricing = model, pricing

    def binding_constraints(self, state: IntervalState) -> Iterator[Binding]:
        """Yield the interval's binding flow limits, with their shadow prices.

        Duplicates share their shadow price, so that each earns the same on a MW more of the flow that they limit.
        """
        shadow_prices = state.network.shadow_prices(self._pricing)
        duals = {limit: dual for limit, dual in shadow_prices.items() if abs(dual) > NEGLIGIBLE}
        if not duals:
            return
        # 1 where the flow is held down, and −1 where it is held up.
        sides = {limit: -np.sign(dual) for limit, dual in duals.items()}
        already_priced = {(limit.limited_lines, limit.is_group) for limit in duals}
        reached = limits_of(state.interval.grid).at_limit(state.point.flows, state.point.reactive_margins)
        sides |= {limit: side for limit, side in reached if (limit.limited_lines, limit.is_group) not in already_priced}
        for sizes in _duplicate_groups(state, sides):
            if group_price := sum(abs(duals.get(limit, 0.0)) * size for limit, size in sizes.items()):
                meshed = {limit: _meshed_lines(state, limit) for limit in sizes}
                costly = any(meshed.values()) and self._relaxing_saves_cost(state, sizes)
                for limit, size in sizes.items():
                    mw = abs(limit.highest if sides[limit] > 0 else limit.lowest)
                    lines = tuple(state.interval.grid.lines[index].name for index in limit.limited_lines)
                    share = group_price / len(sizes) / size
                    yield Binding(limit.constraint, limit.where, mw, share, lines, meshed[limit] if costly else ())

    def _relaxing_saves_cost(self, state: IntervalState, duplicates: dict[Limit, float]) -> bool:
        """Return whether any of these limits keeps a shadow price when the limits are slightly relaxed.

        A shadow price may be only what a MW less would cost, as when the cheap unit behind the line is full too.
        """
        duals = state.network.shadow_prices(self._relaxed_solver)
        return any(abs(duals.get(limit, 0.0)) > NEGLIGIBLE for limit in duplicates)

    @cached_property
    def _relaxed_solver(self) -> Solver:
        columns, solver = np.concatenate(self._model.limit_slacks()), self._pricing.fork()
        solver.set_bounds(columns, self._pricing.values[columns], self._pricing.values[columns] + RELAXATION_MW)
        return solver if solver.try_to_solve() else self._pricing


def _duplicate_groups(state: IntervalState, sides: dict[Limit, float]) -> list[dict[Limit, float]]:
    """Group the limits that restrict the same transfer, each with its MW of flow per unit of that transfer."""
    if len(sides) == 1:
        return [dict.fromkeys(sides, 1.0)]
    rows = state.network.sensitivities(list(sides), state.point) * np.array(list(sides.values()))[:, None]
    sizes = np.maximum(np.linalg.norm(rows, axis=1), 1e-9)
    alike = (rows @ rows.T >= PARALLEL_COSINE * np.outer(sizes, sizes)) | np.eye(len(rows), dtype=bool)
    found: dict[int, dict[Limit, float]] = {}
    for limit, first, size in zip(sides, alike.argmax(axis=1).tolist(), sizes.tolist(), strict=True):
        found.setdefault(first, {})[limit] = size
    return list(found.values())


def _meshed_lines(state: IntervalState, limit: Limit) -> tuple[str, ...]:
    grid = state.interval.grid
    return tuple(grid.line_names[i] for i in limit.limited_lines if not grid.lines[i].local and grid.is_meshed(i))
