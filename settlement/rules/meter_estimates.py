"""The methods of estimating a meter value. The manual has none, so they are ours. Each rounds once.

Values are masked arrays of scaled integers, with a row for each resource and a column for each trading interval. Each
method gives what it can, and masks the rest.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.ma import MaskedArray, getmaskarray

from settlement.rules.meter_checks import energy_of_power
from wesm.core.units import rounded_quotient


def interpolated(actual: MaskedArray, longest_gap: int) -> MaskedArray:
    """Return a straight line across each gap of at most that many intervals between two actual values."""
    is_gap, width = getmaskarray(actual), actual.shape[1]
    places = np.broadcast_to(np.arange(width), actual.shape)
    before = np.maximum.accumulate(np.where(is_gap, -1, places), axis=1)
    after = np.minimum.accumulate(np.where(is_gap, width, places)[:, ::-1], axis=1)[:, ::-1]
    rows, at = np.nonzero(is_gap & (before >= 0) & (after < width) & (after - before - 1 <= longest_gap))
    first, last = before[rows, at], after[rows, at]
    weighted = actual.data[rows, first] * (last - at) + actual.data[rows, last] * (at - first)
    line = np.ma.masked_all(actual.shape, np.int64)
    line[rows, at] = _rounded(weighted, last - first)
    return line


def from_snapshots(snapshots: MaskedArray, step: int) -> MaskedArray:
    """Return the mean of each interval's two snapshots × hours. The first column is the first interval's start."""
    scale = energy_of_power(step) / 2
    return _rounded((snapshots[:, :-1] + snapshots[:, 1:]) * scale.numerator, scale.denominator)


def from_like_days(days: Sequence[MaskedArray]) -> MaskedArray:
    """Return the mean of the values that exist."""
    stacked = np.ma.stack(days)
    counts = stacked.count(axis=0)
    return np.ma.masked_array(_rounded(stacked.filled(0).sum(axis=0), np.maximum(counts, 1)), counts == 0)


def from_power(mw: MaskedArray, step: int) -> MaskedArray:
    scale = energy_of_power(step)
    return _rounded(mw * scale.numerator, scale.denominator)


def _rounded(dividend: Any, divisor: Any) -> Any:
    return rounded_quotient(dividend, divisor)  # which holds for arrays too
