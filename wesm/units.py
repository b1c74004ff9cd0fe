"""Exact arithmetic. Prices, power, energy and money are whole numbers of their smallest step, never floats.

A product of two of them outgrows 64 bits, and Polars wraps around in silence. So every product and sum is taken
`wide`, and comes back through `narrow`, which fails on what does not fit.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import polars as pl

from wesm.calendar import PER_HOUR


@dataclass(frozen=True)
class Unit:
    symbol: str
    decimals: int

    @property
    def one(self) -> int:
        return 10**self.decimals

    def scaled(self, value: Decimal | Fraction | int | str) -> int:
        """A number of this unit as a count of its smallest steps, rounded half away from zero."""
        return rounded(Fraction(value) * self.one)

    def decimal(self, scaled: int) -> Decimal:
        return Decimal(f"{scaled}e-{self.decimals}")

    def decimals_of(self, scaled: pl.Expr) -> pl.Expr:
        return scaled.cast(pl.Decimal(38, 0)) * pl.lit(self.decimal(1))

    def show(self, scaled: int) -> str:
        """For people: with thousands separators, and without the zeros that end a fraction."""
        return f"{self.decimal(scaled):,f}".rstrip("0").removesuffix(".").replace("-", "−")


PRICE = Unit("PHP/MWh", 4)
POWER = Unit("MW", 4)
ENERGY = Unit("MWh", 9)
AMOUNT = Unit("PHP", 6)  # on an interval's line
TOTAL = Unit("PHP", 2)  # of one charge for one participant


def rounded(value: Fraction) -> int:
    """Half away from zero."""
    size = (2 * abs(value.numerator) + value.denominator) // (2 * value.denominator)
    return size if value >= 0 else -size


def to_centavos(amount: Decimal) -> Decimal:
    return TOTAL.decimal(TOTAL.scaled(amount))


def pesos(amount: Decimal) -> str:
    return f"{'−' if amount < 0 else ''}₱{abs(to_centavos(amount)):,f}"


def wide(value: pl.Expr | str) -> pl.Expr:
    return (pl.col(value) if isinstance(value, str) else value).cast(pl.Int128)


def narrow(value: pl.Expr | str) -> pl.Expr:
    return (pl.col(value) if isinstance(value, str) else value).cast(pl.Int64, strict=True)


def negated(value: pl.Expr | str) -> pl.Expr:
    return wide(value) * -1  # Polars has no minus sign for 128 bits


def positive_part(value: pl.Expr | str) -> pl.Expr:
    return (pl.col(value) if isinstance(value, str) else value).clip(lower_bound=0)


def divide(dividend: pl.Expr, divisor: pl.Expr | int) -> pl.Expr:
    """Rounded half away from zero. Null where the divisor is zero; it must not be negative."""
    return (wide(dividend) * 2 + divisor - wide(dividend < 0)) // (divisor * 2)


def amount(price: pl.Expr | str, energy: pl.Expr | str) -> pl.Expr:
    return divide(wide(price) * wide(energy), PRICE.one * ENERGY.one // AMOUNT.one)


def interval_energy(power: pl.Expr) -> pl.Expr:
    """The energy of a power held for one interval."""
    return narrow(divide(wide(power) * (ENERGY.one // POWER.one), PER_HOUR))


def weighted_mean(value: pl.Expr | str, weight: pl.Expr | str) -> pl.Expr:
    """An aggregation, in the value's unit. Null if the weights, which must not be negative, add up to zero."""
    return narrow(divide((wide(value) * wide(weight)).sum(), wide(weight).sum()))


def share_out(rows: pl.DataFrame, pool: str, weight: str, within: Sequence[str]) -> pl.Series:
    """Split each group's pool by weight, so that the shares add up to it exactly.

    Everyone gets their share rounded down, and the steps left over go to the largest remainders, to the earlier
    row where two are equal. A negative pool is split by its size. With no weight in a group, nobody gets anything.
    """
    size = wide(narrow(pool).abs())
    total = wide(weight).sum().over(within).clip(lower_bound=1)
    exact = rows.select(*within, pool, weight, product=size * wide(narrow(weight)), total=total)
    floors = exact.with_columns(floor=pl.col("product") // pl.col("total"))
    remainder = pl.col("product") - pl.col("floor") * pl.col("total")
    placed = floors.with_columns(remainder=remainder, left_over=size - pl.col("floor").sum().over(within))
    place = pl.col("remainder").rank("ordinal", descending=True).over(within)
    extra = (place <= pl.col("left_over")) & (pl.col(weight) > 0)
    return placed.select(narrow(pl.col("floor") + wide(extra)) * narrow(pool).sign()).to_series()
