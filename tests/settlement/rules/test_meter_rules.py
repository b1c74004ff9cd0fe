"""The meter checks and the methods of estimating, against plain arithmetic in fractions."""

import random
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

import numpy as np
import pytest

from settlement.rules import meter_estimates
from settlement.rules.meter_checks import MeterDay, run_checks
from wesm.registry.catalogue import METER_PARAMETERS

PARAMETERS = {name: each.starting_values[0].value for name, each in METER_PARAMETERS.items()}
MWH, MW = 10**9, 10**4


def row(values):
    return np.ma.masked_array([[each or 0 for each in values]], [[each is None for each in values]], np.int64)


def counts(values, step=1, capacity=None, checked=None, snapshots=None):
    none = [None] * len(values)
    missing = np.array([[each is None for each in values]])
    day = MeterDay(step, PARAMETERS, [capacity], missing, row(values), row(checked or none), row(snapshots or none))
    return {str(check): count for check, each in run_checks(day).items() if (count := int(each.counted.sum()))}


def expected_counts(values, step, capacity, checked, snapshots):
    hours, known = Fraction(step, 12), [each for each in values if each is not None]
    third = sorted(map(abs, known), reverse=True)[2] if len(known) > 2 else 0
    runs = [len(list(run)) for value, run in groupby(values) if value]

    def against(others, tolerance, least):
        pairs = [(own, other) for own, other in zip(values, others, strict=True) if None not in (own, other)]
        gap, total = abs(sum(own - other for own, other in pairs)), abs(sum(other for _, other in pairs))
        return len(pairs) * (gap > total * Fraction(tolerance) and gap > least)

    found = {
        "missing": values.count(None),
        "over-capacity": sum(abs(each) > Fraction("1.1") * capacity * hours * MWH for each in known),
        "spike": sum(abs(each) > 3 * third > 0 for each in known),
        "stuck": sum(each for each in runs if each * hours >= 3),
        "check-meter": against(checked, "0.006", 0),
        "snapshot": against([None if each is None else each * hours * MWH / MW for each in snapshots], "0.1", MWH),
    }
    return {check: count for check, count in found.items() if count}


def test_the_checks_agree_with_plain_arithmetic():
    seen = set()
    for seed in range(200):
        draw = random.Random(seed)
        step, values = draw.choice([1, 12]), []
        while len(values) < 288 // step:
            value = draw.choice([None, 0, *(draw.randint(-(10**10), 10**10) for _ in range(4))])
            values += [value] * draw.choice([1, 1, 1, 2, 3, 35, 36])
        values = values[: 288 // step]
        values[5] = draw.choice([values[5], 10**11])
        drift = draw.choice([1, 1.005, 1.007, 1.2])
        checked = [draw.choice([None, round((each or 0) * drift)]) for each in values]
        snapshots = [draw.choice([None, round((each or 0) * drift * 12 / step / 10**5)]) for each in values]
        capacity = draw.randint(5, 130)
        expected = expected_counts(values, step, capacity, checked, snapshots)
        assert counts(values, step, Decimal(capacity), checked, snapshots) == expected, seed
        seen |= set(expected)
    assert len(seen) == 6


@pytest.mark.parametrize(
    ("at_limit", "beyond", "check"),
    [
        ({"values": [11 * MWH], "capacity": Decimal(120)}, {"values": [11 * MWH + 1]}, "over-capacity"),
        ({"values": [1, 1, -3]}, {"values": [1, 1, -4]}, "spike"),
        ({"values": [5] * 35 + [None, 5]}, {"values": [5] * 36 + [None]}, "stuck"),
        ({"values": [1006], "checked": [1000]}, {"values": [1007]}, "check-meter"),
        ({"values": [22 * MWH], "snapshots": [240 * MW]}, {"values": [22 * MWH + 1]}, "snapshot"),
        ({"values": [2 * MWH], "snapshots": [12 * MW]}, {"values": [2 * MWH + 1]}, "snapshot"),
    ],
)
def test_a_value_at_a_limit_passes(at_limit, beyond, check):
    assert check not in counts(**at_limit)
    assert check in counts(**at_limit | beyond)


def test_a_line_crosses_only_short_gaps_between_two_values():
    line = meter_estimates.interpolated(row([None, 0, None, None, -10, None, None, None, 1, None, 2, None]), 2)
    assert line.tolist() == [[None, None, -3, -7, None, None, None, None, None, 2, None, None]]


def test_snapshots_are_averaged_and_rounded_once():
    # (1 + 2) / 2 × 0.0001 MW × 5/60 h = 0.0000125 MWh, and (2 − 4) / 2 gives −0.00000833…
    assert meter_estimates.from_snapshots(row([1, 2, -4, None]), 1).tolist() == [[12_500, -8_333, None]]


def test_like_days_are_averaged_over_those_that_exist():
    days = [row([-1, None, None]), row([-2, 7, None])]
    assert meter_estimates.from_like_days(days).tolist() == [[-2, 7, None]]
