"""A linear programme as the arrays that HiGHS takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse


class Rows(NamedTuple):
    """Some of a programme's rows: their places and bounds, then the row, column and value of each coefficient."""

    positions: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    rows: np.ndarray
    columns: np.ndarray
    values: np.ndarray


class Matrix:
    def __init__(self, columns: np.ndarray, row_count: int, parts: Sequence[Rows]) -> None:
        """`columns` has a row of lower bounds, one of upper bounds and one of costs."""
        self.lower, self.upper, self.costs = columns
        whole = Rows(*map(np.concatenate, zip(*parts, strict=True)))
        self.row_lower, self.row_upper = np.full(row_count, -np.inf), np.full(row_count, np.inf)
        self.row_lower[whole.positions], self.row_upper[whole.positions] = whole.lower, whole.upper
        self.coefficients = sparse.csr_array((whole.values, (whole.rows, whole.columns)), (row_count, len(self.costs)))
