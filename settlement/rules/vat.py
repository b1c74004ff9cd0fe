"""VAT between sellers and buyers. The method is ours."""

from collections.abc import Collection, Mapping
from decimal import Decimal

import polars as pl

from wesm.core.column_arithmetic import allocate_pro_rata
from wesm.core.units import AMOUNT, divide, int64, int128


def allocate(nets: Mapping[str, Decimal], zero_rated: Collection[str], rate: Decimal) -> pl.DataFrame:
    """Spread every sale over all purchases in proportion. A pair bears VAT unless either side is zero-rated.

    `nets` are the direct members' charges, fee aside. Returns seller, buyer, amount and vat, which the buyer pays.
    """

    def side(name: str, size: str, sign: int) -> pl.DataFrame:
        rows = [(code, AMOUNT.scaled(sign * net)) for code, net in sorted(nets.items()) if sign * net > 0]
        return pl.DataFrame(rows, {name: pl.String, size: pl.Int64}, orient="row")

    pairs = side("seller", "pool", 1).join(side("buyer", "weight", -1), how="cross", maintain_order="left_right")
    pairs = pairs.with_columns(amount=allocate_pro_rata(pairs.with_columns(group="seller")))
    exempt = pl.any_horizontal(pl.col("seller", "buyer").is_in(list(zero_rated)))
    vat = pl.when(exempt).then(0).otherwise(at_rate("amount", rate))
    return pairs.select("seller", "buyer", "amount", vat=vat)


def at_rate(column: str, fraction: Decimal) -> pl.Expr:
    """Return a fraction of each amount in the column."""
    numerator, denominator = fraction.as_integer_ratio()
    return int64(divide(int128(column) * numerator, denominator))
