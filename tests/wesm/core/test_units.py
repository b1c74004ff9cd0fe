from decimal import ROUND_HALF_UP, Decimal, localcontext

import polars as pl
from hypothesis import example, given
from hypothesis import strategies as st

from wesm.core.units import AMOUNT, PRICE, amount, divide, pesos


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


def test_numbers_for_people():
    assert [AMOUNT.show(value) for value in (0, 1_000_000_000, -1_500_000)] == ["0", "1,000", "−1.5"]
    assert pesos(Decimal("-1234.565")) == "−₱1,234.57"
