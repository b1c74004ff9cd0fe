"""Solving the network's linear equations."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dispatch.engine.result import DispatchError

MAX_DENSE_SIZE = 60  # below this, setting up a sparse factorisation takes longer than inverting


class FactorisedMatrix:
    """A factorised square matrix, without the rows and columns of the reference nodes, whose unknowns are zero."""

    def __init__(self, solve: Callable[[np.ndarray, bool], np.ndarray], free: np.ndarray, reference_rows: np.ndarray):
        self._solve, self._free = solve, free
        self.reference_rows = reference_rows  # islands share no node, so their reference rows fit in one vector

    def solve(self, rhs: np.ndarray, *, transposed: bool = False) -> np.ndarray:
        return self._solve((rhs.T * self._free).T, transposed) if rhs.size else rhs


class SparsityPattern:
    """Where a network's matrices have entries, and an order of the nodes in which their factors stay sparse.

    Every loss pass factorises a matrix of the same pattern, and finding that order is half of the work.
    """

    def __init__(self, rows: np.ndarray, columns: np.ndarray, size: int, references: np.ndarray) -> None:
        self._size, self._columns, self._ones = size, columns, np.ones(len(references))
        self._free = np.ones(size, bool)
        self._free[references] = False
        self._in_reference_row, self._kept = ~self._free[rows], self._free[rows] & self._free[columns]
        rows, columns = np.append(rows[self._kept], references), np.append(columns[self._kept], references)
        if size <= MAX_DENSE_SIZE:
            self._slots = rows * size + columns
            return
        dominant = sparse.csc_array((np.where(rows == columns, 2.0, -1.0), (rows, columns)), (size, size))
        self._permutation = _lu(dominant + sparse.eye_array(size), "MMD_AT_PLUS_A").perm_c.astype(int)
        self._inverse_permutation = np.argsort(self._permutation)
        flat_indexes = self._permutation[columns] * size + self._permutation[rows]
        entries, self._slots = np.unique(flat_indexes, return_inverse=True)
        starts = np.searchsorted(entries, np.arange(size + 1) * size)
        self._structure = (entries % size).astype(np.int32), starts.astype(np.int32)

    def factorise(self, values: np.ndarray) -> FactorisedMatrix:
        """Return the matrix with these values, factorised. Those at the same row and column add up."""
        reference_rows = np.bincount(self._columns[self._in_reference_row], values[self._in_reference_row], self._size)
        values = np.append(values[self._kept], self._ones)
        try:
            solve = self._dense_solver(values) if self._size <= MAX_DENSE_SIZE else self._sparse_solver(values)
        except (np.linalg.LinAlgError, RuntimeError) as error:
            raise DispatchError("The lines' reactances cancel out, so the flows cannot be worked out.") from error
        return FactorisedMatrix(solve, self._free, reference_rows)

    def _dense_solver(self, values: np.ndarray) -> Callable[[np.ndarray, bool], np.ndarray]:
        inverse = np.linalg.inv(np.bincount(self._slots, values, self._size**2).reshape(self._size, self._size))
        return lambda rhs, transposed: (inverse.T if transposed else inverse) @ rhs

    def _sparse_solver(self, values: np.ndarray) -> Callable[[np.ndarray, bool], np.ndarray]:
        matrix = sparse.csc_array((np.bincount(self._slots, values), *self._structure), (self._size, self._size))
        lu, permutation, inverse = _lu(matrix, "NATURAL"), self._permutation, self._inverse_permutation
        return lambda rhs, transposed: lu.solve(rhs[inverse], "T" if transposed else "N")[permutation]


def _lu(matrix: sparse.csc_array, ordering: str) -> Any:
    # A grid's factors are too sparse to gain by working on several columns at once.
    return splu(matrix, ordering, diag_pivot_thresh=0.01, relax=1, panel_size=1, options={"SymmetricMode": True})
