from decimal import ROUND_HALF_UP, Decimal, localcontext

import polars as pl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from wesm.core.units import AMOUNT, PRICE, amount, divide, pesos, share_out, sums_at


def shares(pool, weights):
    rows = pl.DataFrame({"group": 1, "pool": pool, "weight": weights})
    return share_out(rows).to_list()


def test_halves_round_away_from_zero():
    tenths = pl.DataFrame({"n": [4, 5, 15, 25, -4, -5, -15, -25]})
    assert tenths.select(divide(pl.col("n"), 10)).to_series().to_list() == [0, 1, 2, 3, 0, -1, -2, -3]
    assert [PRICE.scaled(text) for text in ("0.00025", "-0.00025")] == [3, -3]


@given(st.integers(-(10**11), 10**11), st.integers(-(10**15), 10**15))
@example(-1, 5_000_000)  # halves
@example(1, -15_000_000)
@example(-1, -5_000_000)
def test_an_amount_is_exact_up_to_the_limits_of_a_load(price, energy):
    with localcontext(prec=60):
        expected = (Decimal(price) * energy / 10**7).quantize(1, ROUND_HALF_UP)
    assert pl.DataFrame({"p": [price], "e": [energy]}).select(amount("p", "e")).item() == expected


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


def test_numbers_for_people():
    assert [AMOUNT.show(value) for value in (0, 1_000_000_000, -1_500_000)] == ["0", "1,000", "−1.5"]
    assert pesos(Decimal("-1234.565")) == "−₱1,234.57"


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-(2**63), 2**63 - 1))))
def test_sums_by_position_do_not_overflow(pairs):
    positions, values = pl.DataFrame(pairs, {"at": pl.UInt32, "value": pl.Int64}, orient="row")
    expected = [sum(value for at, value in pairs if at == place) for place in range(3)]
    assert sums_at(positions, values, 3).to_list() == expected
