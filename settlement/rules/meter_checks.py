"""The checks of a day's meter values. The manual has none, so they are ours.

Values are masked arrays of scaled integers, with a row for each resource and a column for each trading interval.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.ma import MaskedArray, getmaskarray

from wesm.core.calendar import INTERVAL_MINUTES, PER_HOUR
from wesm.core.terms import MeterCheck
from wesm.core.units import ENERGY, POWER

NO_LIMIT = np.iinfo(np.int64).max


@dataclass(frozen=True)
class MeterDay:
    step: int  # the five-minute intervals in a trading interval
    parameters: Mapping[str, str]
    capacities: Sequence[Decimal | None]  # MW
    is_missing: np.ndarray  # it has no value of either quality
    actual: MaskedArray
    checked: MaskedArray
    snapshots: MaskedArray  # MW


@dataclass(frozen=True)
class Outcome:
    counted: np.ndarray  # the intervals that the check counts
    doubted: np.ndarray  # the energy in doubt in each, which only orders the findings. Its sum may have either sign.


def run_checks(day: MeterDay) -> dict[MeterCheck, Outcome]:
    return {
        MeterCheck.MISSING: Outcome(day.is_missing, np.zeros(day.is_missing.shape)),
        MeterCheck.OVER_CAPACITY: _over_capacity(day),
        MeterCheck.SPIKE: _spikes(day),
        MeterCheck.STUCK: _stuck(day),
        MeterCheck.CHECK_METER: _against_check_meter(day),
        MeterCheck.SNAPSHOT: _against_snapshots(day),
    }


def energy_of_power(step: int) -> Fraction:
    """Return the scaled energy of one scaled step of power, held for a trading interval."""
    return Fraction(ENERGY.one * step, POWER.one * PER_HOUR)


def _over_capacity(day: MeterDay) -> Outcome:
    ratio = day.parameters["meter_capacity_ratio"]
    return _above(day, [_capacity_limit(mw, ratio, day.step) for mw in day.capacities])


@lru_cache(maxsize=4096)
def _capacity_limit(mw: Decimal | None, ratio: str, step: int) -> int:
    if mw is None:
        return NO_LIMIT
    return math.floor(abs(POWER.scaled(mw)) * energy_of_power(step) * Fraction(ratio))


def _spikes(day: MeterDay) -> Outcome:
    rank, ratio = int(day.parameters["meter_spike_rank"]), Fraction(day.parameters["meter_spike_ratio"])
    sizes = np.abs(day.actual.filled(0))  # so the reference is 0 where there are too few values
    references = np.partition(sizes, -rank)[:, -rank].tolist() if rank <= sizes.shape[1] else [0] * len(sizes)
    return _above(day, [each * ratio.numerator // ratio.denominator if each else NO_LIMIT for each in references])


def _above(day: MeterDay, limits: list[int]) -> Outcome:
    excess = np.abs(day.actual.filled(0)) - np.array(limits, np.int64).reshape(-1, 1)
    return Outcome(excess > 0, excess)


def _stuck(day: MeterDay) -> Outcome:
    values = day.actual.filled(0)
    starts = np.ones(values.shape, bool)
    starts[:, 1:] = values[:, 1:] != values[:, :-1]
    lengths = np.diff(np.flatnonzero(starts), append=values.size)
    minutes = np.repeat(lengths, lengths).reshape(values.shape) * day.step * INTERVAL_MINUTES
    is_long = minutes >= max(int(day.parameters["meter_stuck_minutes"]), 2 * day.step * INTERVAL_MINUTES)
    return Outcome(is_long & (values != 0), np.abs(values))


def _against_check_meter(day: MeterDay) -> Outcome:
    return _against(day, day.checked, Fraction(1), Fraction(day.parameters["check_meter_tolerance"]), least=0)


def _against_snapshots(day: MeterDay) -> Outcome:
    least = ENERGY.scaled(day.parameters["snapshot_tolerance_mwh"])
    return _against(
        day, day.snapshots, energy_of_power(day.step), Fraction(day.parameters["snapshot_tolerance"]), least
    )


def _against(day: MeterDay, other: MaskedArray, scale: Fraction, tolerance: Fraction, least: int) -> Outcome:
    """Count the intervals that have both values, if over them the sums differ by more than both limits."""
    both = ~getmaskarray(day.actual) & ~getmaskarray(other)
    if not both.any():
        return Outcome(both, np.zeros(both.shape))
    own, others = day.actual.filled(0) * both, other.filled(0) * both
    # In Python's integers, which cannot overflow, and times the scale's denominator.
    expected = others.sum(axis=1).astype(object) * scale.numerator
    gap = np.abs(own.sum(axis=1).astype(object) * scale.denominator - expected)
    differs = (gap * tolerance.denominator > np.abs(expected) * tolerance.numerator) & (gap > least * scale.denominator)
    return Outcome(both & differs.astype(bool).reshape(-1, 1), own - others * float(scale))
