"""Exact arithmetic. Prices, power, energy and money are whole numbers of their smallest step, never floats.

A product of two of them outgrows 64 bits, and Polars overflows silently. So every product and sum is taken in
`int128`, and comes back through `int64`, which fails on what does not fit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import polars as pl

from wesm.core.calendar import PER_HOUR


@dataclass(frozen=True)
class Unit:
    symbol: str
    decimals: int

    @cached_property
    def one(self) -> int:
        return 10**self.decimals

    def scaled(self, value: Decimal | Fraction | int | str) -> int:
        """Convert a number of this unit to a count of its smallest steps, rounded half away from zero."""
        return round_half_away(Fraction(value) * self.one)

    def from_floats(self, values: pl.Expr) -> pl.Expr:
        """Convert a column of floats to scaled integers. A solver's output is rounded once, where it is stored."""
        return ((values.abs() * self.one + 0.5).floor() * values.sign()).cast(pl.Int64)

    def from_float(self, value: float) -> int:
        return int(math.copysign(math.floor(abs(value) * self.one + 0.5), value))

    def decimal(self, scaled: int) -> Decimal:
        return Decimal(f"{scaled}e-{self.decimals}")

    def decimals_of(self, scaled: pl.Expr) -> pl.Expr:
        return scaled.cast(pl.Decimal(38, 0)) * pl.lit(self.decimal(1))

    def show(self, scaled: int) -> str:
        """Format a scaled value for display, with thousands separators and without trailing zeros."""
        return f"{self.decimal(scaled):,f}".rstrip("0").removesuffix(".").replace("-", "−")


PRICE = Unit("PHP/MWh", 4)
POWER = Unit("MW", 4)
ENERGY = Unit("MWh", 9)
AMOUNT = Unit("PHP", 6)  # on an interval's line
COUNT = Unit("", 0)
TOTAL = Unit("PHP", 2)  # of one charge for one participant
STEPS_PER_AMOUNT = PRICE.one * ENERGY.one // AMOUNT.one  # of price × energy


def round_half_away(value: Fraction) -> int:
    """Round to an integer, half away from zero."""
    return rounded_quotient(value.numerator, value.denominator)


def rounded_quotient(dividend: int, divisor: int) -> int:
    """Divide two integers, rounding half away from zero. The divisor must be positive."""
    return (2 * dividend + divisor - (dividend < 0)) // (2 * divisor)


def round_to_centavos(amount: Decimal) -> Decimal:
    return TOTAL.decimal(TOTAL.scaled(amount))


def centavos_to_pesos(*centavos: int) -> list[Decimal]:
    return [TOTAL.decimal(each) for each in centavos]


def pesos(amount: Decimal) -> str:
    return f"{'−' if amount < 0 else ''}₱{abs(round_to_centavos(amount)):,f}"


def int128(value: pl.Expr | str) -> pl.Expr:
    return (pl.col(value) if isinstance(value, str) else value).cast(pl.Int128)


def int64(value: pl.Expr | str) -> pl.Expr:
    return (pl.col(value) if isinstance(value, str) else value).cast(pl.Int64, strict=True)


def negated(value: pl.Expr | str) -> pl.Expr:
    return int128(value) * -1  # Polars has no minus sign for 128 bits


def positive_part(value: pl.Expr | str) -> pl.Expr:
    return (pl.col(value) if isinstance(value, str) else value).clip(lower_bound=0)


def divide(dividend: pl.Expr, divisor: pl.Expr | int) -> pl.Expr:
    """Divide columns, rounding half away from zero. The divisor must not be negative, and zero gives null."""
    return (int128(dividend) * 2 + divisor - int128(dividend < 0)) // (divisor * 2)


def divide_signed(dividend: pl.Expr, divisor: pl.Expr) -> pl.Expr:
    """Divide as `divide` does, by a divisor of either sign."""
    sign = 1 - 2 * int128(divisor < 0)
    return divide(int128(dividend) * sign, int128(divisor) * sign)


def amount(price: pl.Expr | str, energy: pl.Expr | str) -> pl.Expr:
    return divide(int128(price) * int128(energy), STEPS_PER_AMOUNT)


def interval_energy(power: pl.Expr) -> pl.Expr:
    """Return the energy of a power held for one five-minute interval."""
    return int64(divide(int128(power) * (ENERGY.one // POWER.one), PER_HOUR))


def capacity_amount(price: pl.Expr | str, power: pl.Expr | str) -> pl.Expr:
    """Return the value of a power held for one five-minute interval, rounded once."""
    return divide(int128(price) * int128(power), PRICE.one * POWER.one // AMOUNT.one * PER_HOUR)


def weighted_mean(value: pl.Expr | str, weight: pl.Expr | str) -> pl.Expr:
    """Aggregate to the weighted mean, in the value's unit.

    It is null if the weights, which must not be negative, add up to zero.
    """
    return int64(divide((int128(value) * int128(weight)).sum(), int128(weight).sum()))


def pro_rata_shares(pool: int, weights: Sequence[int]) -> list[int]:
    """Split one pool that is not negative by positive weights, as `allocate_pro_rata` does, without a frame."""
    total = sum(weights)
    parts = [divmod(pool * weight, total) for weight in weights]
    shares = [floor for floor, _ in parts]
    for index in sorted(range(len(parts)), key=lambda index: -parts[index][1])[: pool - sum(shares)]:
        shares[index] += 1
    return shares
