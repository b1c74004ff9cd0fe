"""Solving the network's linear equations."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dispatch.engine.result import DispatchError

LARGEST_DENSE = 60  # below this, setting up a sparse factorisation takes longer than inverting


class Factorised:
    """A factorised square matrix, without the rows and columns of the reference nodes, whose unknowns are zero."""

    def __init__(
        self, rows: np.ndarray, columns: np.ndarray, values: np.ndarray, size: int, references: np.ndarray
    ) -> None:
        self._free = np.ones(size, bool)
        self._free[references] = False
        in_reference_row = ~self._free[rows]
        # Islands share no node, so their reference rows fit in one vector.
        self.reference_rows = np.bincount(columns[in_reference_row], values[in_reference_row], size)

        kept = self._free[rows] & self._free[columns]
        rows, columns = np.append(rows[kept], references), np.append(columns[kept], references)
        values = np.append(values[kept], np.ones(len(references)))
        try:
            if size <= LARGEST_DENSE:
                self._inverse = np.linalg.inv(
                    np.bincount(rows * size + columns, values, size * size).reshape(size, size)
                )
            else:
                matrix = sparse.csc_array((values, (rows, columns)), (size, size))
                self._lu = splu(matrix, "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True})
        except (np.linalg.LinAlgError, RuntimeError) as error:
            raise DispatchError("The lines' reactances cancel out, so the flows cannot be worked out.") from error

    def solve(self, right: np.ndarray, *, transposed: bool = False) -> np.ndarray:
        right = (right.T * self._free).T
        if len(self._free) <= LARGEST_DENSE:
            return (self._inverse.T if transposed else self._inverse) @ right
        return self._lu.solve(right, "T" if transposed else "N") if right.size else right
