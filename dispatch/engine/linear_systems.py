"""Solving the network's linear equations."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dispatch.engine.result import DispatchError

LARGEST_DENSE = 60  # below this, setting up a sparse factorisation takes longer than inverting


class Factorised:
    """A factorised square matrix, without the rows and columns of the reference nodes, whose unknowns are zero."""

    def __init__(self, solve: Callable[[np.ndarray, bool], np.ndarray], free: np.ndarray, reference_rows: np.ndarray):
        self._solve, self._free = solve, free
        self.reference_rows = reference_rows  # islands share no node, so their reference rows fit in one vector

    def solve(self, right: np.ndarray, *, transposed: bool = False) -> np.ndarray:
        return self._solve((right.T * self._free).T, transposed) if right.size else right


class Pattern:
    """Where a network's matrices have entries, and an order of the nodes in which their factors stay sparse.

    Every loss pass factorises a matrix of the same pattern, and finding that order is half of the work.
    """

    def __init__(self, rows: np.ndarray, columns: np.ndarray, size: int, references: np.ndarray) -> None:
        self._size, self._columns, self._ones = size, columns, np.ones(len(references))
        self._free = np.ones(size, bool)
        self._free[references] = False
        self._in_reference_row, self._kept = ~self._free[rows], self._free[rows] & self._free[columns]
        rows, columns = np.append(rows[self._kept], references), np.append(columns[self._kept], references)
        if size <= LARGEST_DENSE:
            self._slots = rows * size + columns
            return
        dominant = sparse.csc_array((np.where(rows == columns, 2.0, -1.0), (rows, columns)), (size, size))
        self._place = _lu(dominant + sparse.eye_array(size), "MMD_AT_PLUS_A").perm_c.astype(int)
        self._order = np.argsort(self._place)
        entries, self._slots = np.unique(self._place[columns] * size + self._place[rows], return_inverse=True)
        starts = np.searchsorted(entries, np.arange(size + 1) * size)
        self._structure = (entries % size).astype(np.int32), starts.astype(np.int32)

    def factorised(self, values: np.ndarray) -> Factorised:
        """Return the matrix with these values, factorised. Those at the same row and column add up."""
        reference_rows = np.bincount(self._columns[self._in_reference_row], values[self._in_reference_row], self._size)
        values = np.append(values[self._kept], self._ones)
        try:
            solve = self._inverted(values) if self._size <= LARGEST_DENSE else self._decomposed(values)
        except (np.linalg.LinAlgError, RuntimeError) as error:
            raise DispatchError("The lines' reactances cancel out, so the flows cannot be worked out.") from error
        return Factorised(solve, self._free, reference_rows)

    def _inverted(self, values: np.ndarray) -> Callable[[np.ndarray, bool], np.ndarray]:
        inverse = np.linalg.inv(np.bincount(self._slots, values, self._size**2).reshape(self._size, self._size))
        return lambda right, transposed: (inverse.T if transposed else inverse) @ right

    def _decomposed(self, values: np.ndarray) -> Callable[[np.ndarray, bool], np.ndarray]:
        matrix = sparse.csc_array((np.bincount(self._slots, values), *self._structure), (self._size, self._size))
        lu = _lu(matrix, "NATURAL")
        return lambda right, transposed: lu.solve(right[self._order], "T" if transposed else "N")[self._place]


def _lu(matrix: sparse.csc_array, ordering: str) -> Any:
    # A grid's factors are too sparse to gain by working on several columns at once.
    return splu(matrix, ordering, diag_pivot_thresh=0.01, relax=1, panel_size=1, options={"SymmetricMode": True})
