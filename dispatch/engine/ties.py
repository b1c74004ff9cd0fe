"""Sharing ties pro rata by block size (§4.6, A §3.4, Appendix B).

Among the dispatches that are exactly as cheap as the one found, take the one whose fullest tied block is least full,
then the next fullest, and so on. That is pro rata wherever nothing stands in the way, respects every limit, and ties
offers only where their loss and shift factors are equal. No penalty is involved, so no price is touched.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

import numpy as np

from dispatch.engine.market import Product
from dispatch.engine.programme import TIE_BREAK_COST, Programme
from dispatch.engine.solver import INFINITY, Solver

COST_TOLERANCE = TIE_BREAK_COST / 4


class Ties:
    def __init__(self, programmes: Iterable[Programme], solver: Solver) -> None:
        self._programmes, self._solver = list(programmes), solver

    def _tied_blocks(self) -> Iterator[tuple[int, float]]:
        """Yield the column and size of each block that is at the margin with another of its product and price."""
        solver = self._solver
        marginal = np.abs(solver.reduced_costs) <= COST_TOLERANCE
        for programme in self._programmes:
            groups: dict[Hashable, list[tuple[int, float]]] = defaultdict(list)
            offers = programme.offer_blocks
            at_margin = marginal[offers.columns]
            for column, size, price in zip(*(each[at_margin].tolist() for each in offers), strict=True):
                groups[Product.ENERGY, price].append((column, size))
            for key, blocks in programme.ties.items():
                for block in blocks:
                    if marginal[column := programme.layout.column_of[id(block)]]:
                        groups[key].append((column, block.ub))
            yield from (block for blocks in groups.values() if len(blocks) > 1 for block in blocks)

    def pro_rata_values(self) -> np.ndarray:
        """Return the solver's values, with any ties shared pro rata."""
        solver = self._solver
        if not (tied := list(self._tied_blocks())):
            return solver.values
        columns, sizes = np.array([column for column, _ in tied], np.int32), np.array([size for _, size in tied], float)
        face = solver.on_optimal_face(COST_TOLERANCE)
        # Once a block's share is decided, its own slack column releases it from the minimax.
        (fullest,), slacks = face.add_columns(sizes.max(), 0, INFINITY), face.add_columns(0 * sizes, 0, 0)
        rows = face.row_count + np.arange(len(columns))
        share_limits = [
            (-INFINITY, 0.0, np.array([column, fullest, slack], np.int32), np.array([1.0, -size, -1.0]))
            for column, size, slack in zip(columns, sizes, slacks, strict=True)
        ]
        face.add_rows(share_limits)
        values, undecided = solver.values, np.ones(len(columns), bool)
        while undecided.any() and face.try_to_solve():
            values = face.values[: len(values)]
            decided = undecided & (np.abs(face.duals[rows]) > 1e-7)
            if not decided.any():  # the rest are empty
                break
            face.set_bounds(columns[decided], 0, np.maximum(values[columns[decided]], 0))
            face.set_bounds(slacks[decided], 0, INFINITY)
            undecided &= ~decided
        return values
