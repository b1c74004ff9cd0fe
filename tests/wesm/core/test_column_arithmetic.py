from collections import Counter

import polars as pl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from wesm.core.column_arithmetic import INT64_SAFE_LIMIT, allocate_pro_rata, row_amounts, sums_by, sums_by_position
from wesm.core.units import amount, pro_rata_shares


def sized(most_bits):
    """Numbers of every size, and those beside each power of two, where a bound would slip."""
    beside_a_power = st.builds(lambda bits, less: 2**bits - less, st.integers(1, most_bits), st.integers(1, 2))
    return beside_a_power | st.integers(0, most_bits).flatmap(lambda bits: st.integers(0, 2**bits - 1))


def signed(most_bits):
    return st.builds(lambda size, sign: size * sign, sized(most_bits), st.sampled_from([1, -1]))


def shares(pool, weights):
    rows = pl.DataFrame({"group": 1, "pool": pool, "weight": weights})
    return allocate_pro_rata(rows).to_list()


@settings(max_examples=500)
@given(st.lists(st.tuples(st.none() | signed(50), st.none() | signed(63)), max_size=3))
@example([(-1, 5_000_000), (1, -15_000_000), (-1, -5_000_000), (3, 5_000_000), (0, -1)])  # halves
@example([(-1, 5_000_000), (1, -15_000_000), (-1, -5_000_000), (0, -1), (320_000_000, 10**11)])  # and split
@example([(1, 2**63 - 1)])  # the product fits, but not with a half added
@example([(3_037_000_499, 3_037_000_500), (1, 1)])
def test_amounts_are_those_of_128_bits_and_leave_room(pairs):
    rows = pl.DataFrame(pairs, {"price": pl.Int64, "energy": pl.Int64}, orient="row")
    found = row_amounts(rows, "price", "energy")
    assert found.to_list() == rows.select(amount("price", "energy")).to_series().to_list()
    assert found.dtype == pl.Int128 or all(abs(each or 0) <= INT64_SAFE_LIMIT for each in found)


@pytest.mark.parametrize(
    ("pool", "weights", "expected"),
    [
        (100, [1, 1, 1], [34, 33, 33]),
        (-100, [1, 1, 1], [-34, -33, -33]),
        (10, [0, 14, 36, 50], [0, 1, 4, 5]),
        (2, [0, 1, 1, 1], [0, 1, 1, 0]),
        (5, [0, 0], [0, 0]),
    ],
)
def test_a_pool_is_shared_by_largest_remainder(pool, weights, expected):
    assert shares(pool, weights) == expected


@given(st.integers(-(2**63) + 1, 2**63 - 1), st.lists(st.integers(1, 2**63 - 1), min_size=1, max_size=9))
def test_shares_add_up_and_stay_within_a_step_of_their_quotient(pool, weights):
    result = shares(pool, weights)
    assert sum(result) == pool
    for share, weight in zip(result, weights, strict=True):
        assert abs(share * sum(weights) - pool * weight) < sum(weights)


@settings(max_examples=300)
@given(
    st.sampled_from([(50, 55), (63, 63)]).flatmap(
        lambda bits: st.tuples(
            st.tuples(*[signed(bits[0])] * 3),
            st.lists(st.tuples(st.integers(0, 2), st.integers(-1, 3) | sized(bits[1])), max_size=12),
        )
    )
)
@example(((2**50 - 1, 0, 0), [(0, 2**58 - 1), (0, 2**58 - 3), (0, 1)]))  # the most that 64 bits take on
@example(((5, -4, 1), [(1, 1), (0, 1), (1, 1), (0, 1), (2, 7), (1, 1), (0, 1)]))  # ties, in mingled groups
def test_shares_are_those_of_unbounded_integers(case):
    pools, members = case
    expected = [0] * len(members)
    for group, pool in enumerate(pools):
        own = {at: weight for at, (its, weight) in enumerate(members) if its == group and weight > 0}
        for at, share in zip(own, pro_rata_shares(abs(pool), list(own.values())), strict=True):
            expected[at] = share if pool > 0 else -share
    rows = [(f"G{group}", pools[group], weight) for group, weight in members]
    schema = {"group": pl.String, "pool": pl.Int64, "weight": pl.Int64}
    assert allocate_pro_rata(pl.DataFrame(rows, schema, orient="row")).to_list() == expected


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-(2**63), 2**63 - 1))))
def test_sums_by_position_do_not_overflow(pairs):
    positions, values = pl.DataFrame(pairs, {"at": pl.UInt32, "value": pl.Int64}, orient="row")
    expected = [sum(value for at, value in pairs if at == place) for place in range(3)]
    assert sums_by_position(positions, values, 3).to_list() == expected


@settings(max_examples=200)
@given(st.lists(st.tuples(st.sampled_from([7, 8, 10**6]), st.sampled_from(["a", "b", None]), *[signed(60)] * 2)))
def test_sums_of_products_by_group_do_not_overflow(rows):
    schema = {"interval": pl.Int32, "code": pl.Categorical, "x": pl.Int64, "y": pl.Int64}
    frame, expected = pl.DataFrame(rows, schema, orient="row"), Counter()
    for interval, code, x, y in rows:
        expected[interval, code] += x * y
    found = sums_by(frame, ["interval", "code"], product=("x", "y"))
    assert {(interval, code): total for interval, code, total in found.rows()} == dict(expected)
    assert found.height == len(expected)
