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
from dispatch.engine.result import SHOWS, Binding
from dispatch.engine.solver import Solver

LIFT_MW = 0.001
PARALLEL = 1 - 1e-10  # the cosine between two limits' rows


class FlowLimits:
    def __init__(self, model: Model, priced: Solver) -> None:
        self._model, self._priced = model, priced

    def binding(self, stage: IntervalState) -> Iterator[Binding]:
        """Yield the interval's binding flow limits, with their shadow prices.

        Duplicates share their shadow price, so that each earns the same on a MW more of the flow that they limit.
        """
        duals = {limit: dual for limit, dual in stage.network.shadow_prices(self._priced).items() if abs(dual) > SHOWS}
        if not duals:
            return
        # 1 where the flow is held down, and −1 where it is held up.
        sides = {limit: -np.sign(dual) for limit, dual in duals.items()}
        taken = {(limit.limited_lines, limit.is_group) for limit in duals}
        reached = limits_of(stage.period.grid).reached(stage.point.flows, stage.point.reactive_margins)
        sides |= {limit: side for limit, side in reached if (limit.limited_lines, limit.is_group) not in taken}
        for sizes in _duplicates(stage, sides):
            if worth := sum(abs(duals.get(limit, 0.0)) * size for limit, size in sizes.items()):
                meshed = {limit: _meshed_lines(stage, limit) for limit in sizes}
                costly = any(meshed.values()) and self._lifting_saves(stage, sizes)
                for limit, size in sizes.items():
                    mw = abs(limit.highest if sides[limit] > 0 else limit.lowest)
                    lines = tuple(stage.period.grid.lines[at].name for at in limit.limited_lines)
                    share = worth / len(sizes) / size
                    yield Binding(limit.constraint, limit.where, mw, share, lines, meshed[limit] if costly else ())

    def _lifting_saves(self, stage: IntervalState, duplicates: dict[Limit, float]) -> bool:
        """Return whether any of these limits keeps a shadow price when the limits are slightly relaxed.

        A shadow price may be only what a MW less would cost, as when the cheap unit behind the line is full too.
        """
        duals = stage.network.shadow_prices(self._lifted)
        return any(abs(duals.get(limit, 0.0)) > SHOWS for limit in duplicates)

    @cached_property
    def _lifted(self) -> Solver:
        columns, solver = np.concatenate(self._model.limit_slacks()), self._priced.fork()
        solver.set_bounds(columns, self._priced.values[columns], self._priced.values[columns] + LIFT_MW)
        return solver if solver.try_to_solve() else self._priced


def _duplicates(stage: IntervalState, sides: dict[Limit, float]) -> list[dict[Limit, float]]:
    """Group the limits that restrict the same transfer, each with its MW of flow per unit of that transfer."""
    if len(sides) == 1:
        return [dict.fromkeys(sides, 1.0)]
    rows = stage.network.responses(list(sides), stage.point) * np.array(list(sides.values()))[:, None]
    sizes = np.maximum(np.linalg.norm(rows, axis=1), 1e-9)
    alike = (rows @ rows.T >= PARALLEL * np.outer(sizes, sizes)) | np.eye(len(rows), dtype=bool)
    found: dict[int, dict[Limit, float]] = {}
    for limit, first, size in zip(sides, alike.argmax(axis=1).tolist(), sizes.tolist(), strict=True):
        found.setdefault(first, {})[limit] = size
    return list(found.values())


def _meshed_lines(stage: IntervalState, limit: Limit) -> tuple[str, ...]:
    grid = stage.period.grid
    return tuple(grid.line_names[at] for at in limit.limited_lines if not grid.lines[at].local and grid.is_meshed(at))
