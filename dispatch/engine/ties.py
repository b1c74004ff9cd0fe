"""Sharing ties pro rata by block size (§4.6, A §3.4, Appendix B).

Among the dispatches that are exactly as cheap as the one found, take the one whose fullest tied block is least full,
then the next fullest, and so on. That is pro rata wherever nothing stands in the way, respects every limit, and ties
offers only where their loss and shift factors are equal. No penalty is involved, so no price is touched.
"""

from collections.abc import Iterable

import numpy as np

from dispatch.engine.programme import NUDGE, Programme
from dispatch.engine.solver import INFINITY, Solver

AS_CHEAP = NUDGE / 4


class Ties:
    def __init__(self, programmes: Iterable[Programme], solver: Solver) -> None:
        self._solver = solver
        groups = [blocks for programme in programmes for blocks in programme.ties.values() if len(blocks) > 1]
        self._columns = solver.columns([block for blocks in groups for block in blocks])
        self._sizes = np.array([block.ub for blocks in groups for block in blocks])
        self._groups = np.repeat(np.arange(len(groups)), [len(blocks) for blocks in groups])

    def shared(self) -> np.ndarray:
        """Return the solver's values, with any ties shared pro rata."""
        solver = self._solver
        marginal = np.abs(solver.reduced_costs[self._columns]) <= AS_CHEAP
        tied = marginal & (np.bincount(self._groups, marginal)[self._groups] > 1)
        if not tied.any():
            return solver.values
        columns, sizes = self._columns[tied], self._sizes[tied]
        face = solver.on_optimal_face(AS_CHEAP)
        # A block leaves the contest through its own column, once it is known how full it must be.
        (fullest,), exits = face.add_columns(sizes.max(), 0, INFINITY), face.add_columns(0 * sizes, 0, 0)
        rows = face.row_count + np.arange(len(columns))
        face.add_rows(
            [
                (-INFINITY, 0.0, np.array([column, fullest, way_out], np.int32), np.array([1.0, -size, -1.0]))
                for column, size, way_out in zip(columns, sizes, exits, strict=True)
            ]
        )
        values, undecided = solver.values, np.ones(len(columns), bool)
        while undecided.any() and face.try_to_solve():
            values = face.values[: len(values)]
            decided = undecided & (np.abs(face.duals[rows]) > 1e-7)
            if not decided.any():  # the rest are empty
                break
            face.set_bounds(columns[decided], 0, np.maximum(values[columns[decided]], 0))
            face.set_bounds(exits[decided], 0, INFINITY)
            undecided &= ~decided
        return values
