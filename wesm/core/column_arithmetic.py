"""Exact arithmetic on whole columns. It gives what `units` gives, but in 64 bits where the values are seen to fit.

That is several times as quick. A result stays in 64 bits only within ±`INT64_SAFE_LIMIT`, so a formula may add or
subtract up to fifteen of them as they are. Otherwise it has 128, and Polars then widens whatever is added to it.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import polars as pl

from wesm.core.frames import group_numbers
from wesm.core.units import STEPS_PER_AMOUNT, amount, divide, int64

INT64_SAFE_LIMIT = 2**59
FLOAT_EXACT_LIMIT = 2**50  # a quotient below this is estimated to within one

Column = pl.Expr | str


def max_magnitude(values: pl.Series) -> int:
    """Return the greatest absolute value, or zero if there is none."""
    # NumPy looks through them several times as fast, where it can do so without a copy.
    is_zero_copy = values.dtype == pl.Int64 and values.n_chunks() == 1 and len(values) and not values.has_nulls()
    numbers = values.to_numpy() if is_zero_copy else values
    return max(abs(int(each or 0)) for each in (numbers.min(), numbers.max()))  # type: ignore[arg-type]


def widen_if_large(values: pl.Series) -> pl.Series:
    """Return the values in 64 bits if they have them and are within `INT64_SAFE_LIMIT`, and otherwise in 128."""
    return values.cast(pl.Int128 if values.dtype == pl.Int128 or max_magnitude(values) > INT64_SAFE_LIMIT else pl.Int64)


def row_amounts(rows: pl.DataFrame, price: Column, energy: Column) -> pl.Series:
    """Return each row's `amount`."""
    both = rows.select(price=price, energy=energy)
    max_price, max_energy = map(max_magnitude, both)
    bound = max_price * max(max_energy // STEPS_PER_AMOUNT + 2, STEPS_PER_AMOUNT)
    if bound > INT64_SAFE_LIMIT or pl.Int128 in both.dtypes:
        return both.select(amount("price", "energy")).to_series()
    prices, energies = map(_to_numpy, both)
    if max_price * max_energy < 2**63 - STEPS_PER_AMOUNT:
        products = prices * energies
        result = _round_to_amounts(products, signs=products)
    else:  # split, so that neither product overflows and only one needs rounding
        whole = energies // STEPS_PER_AMOUNT
        rest = energies - whole * STEPS_PER_AMOUNT
        result = prices * whole + _round_to_amounts(prices * rest, signs=prices ^ energies)
    if any(column.has_nulls() for column in both):
        return both.select(pl.when(pl.all_horizontal(pl.all().is_not_null())).then(pl.Series(result))).to_series()
    return pl.Series(result)


def _round_to_amounts(products: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """Turn products into amounts, in place. A half goes down where `signs` is negative, and otherwise up."""
    products -= signs < 0
    products += STEPS_PER_AMOUNT // 2
    products //= STEPS_PER_AMOUNT
    return products


def sums_by_position(positions: pl.Series, values: pl.Series, size: int) -> pl.Series:
    """Return, for each of `size` positions, the sum of the values at it. This is quicker than grouping."""
    if values.dtype == pl.Int128:
        terms = pl.DataFrame({"at": positions.cast(pl.Int64), "sum": values}).group_by("at").sum()
        every = pl.select(at=pl.int_range(size)).join(terms, on="at", how="left", maintain_order="left")
        return every["sum"].fill_null(0).alias(values.name)

    def sums(parts: np.ndarray) -> pl.Series:
        totals = np.zeros(size, np.int64)
        np.add.at(totals, positions.to_numpy(), parts)
        return pl.Series(values.name, totals)

    if not (magnitude := max_magnitude(values)):
        return pl.zeros(size, pl.Int64, eager=True).alias(values.name)
    numbers = _to_numpy(values)
    if magnitude * len(numbers) < 2**63:
        return widen_if_large(sums(numbers))
    upper, lower = sums(numbers >> 32), sums(numbers & 0xFFFFFFFF)  # apart, so that neither overflows
    return pl.select(pl.lit(upper.cast(pl.Int128)) * 2**32 + lower).to_series()


def sums_by(rows: pl.DataFrame, by: Sequence[str], /, **terms: Column | tuple[Column, ...]) -> pl.DataFrame:
    """Return each group's sum of each term, in 128 bits. A tuple is a product, and a null adds nothing."""
    numbers, sample_rows = group_numbers(rows.select(by))
    groups, sums = pl.Series(numbers), {}
    for name, term in terms.items():
        factors = (_integer_column(rows, factor) for factor in (term if isinstance(term, tuple) else [term]))
        sums[name] = sums_by_position(groups, reduce(_product, factors), len(sample_rows)).cast(pl.Int128)
    return rows.select(by)[sample_rows].with_columns(**sums)


def _integer_column(rows: pl.DataFrame, column: Column) -> pl.Series:
    values = rows[column] if isinstance(column, str) else rows.select(column).to_series()
    return values if values.dtype == pl.Int128 else values.cast(pl.Int64)


def _product(one: pl.Series, other: pl.Series) -> pl.Series:
    fits = pl.Int128 not in (one.dtype, other.dtype) and max_magnitude(one) * max_magnitude(other) < 2**63
    width = pl.Int64 if fits else pl.Int128
    return one.cast(width) * other.cast(width)


def weighted_means(rows: pl.DataFrame, by: Sequence[str], **means: tuple[Column, Column]) -> pl.DataFrame:
    """Return each group's `weighted_mean` of each value and weight."""
    sums = sums_by(rows, by, **means, **{f"{name} weight": weight for name, (_, weight) in means.items()})
    return sums.select(*by, *(int64(divide(pl.col(name), pl.col(f"{name} weight"))) for name in means))


def allocate_pro_rata(rows: pl.DataFrame) -> pl.Series:
    """Split the `pool` of each `group` by `weight`, so that the shares add up to it exactly.

    Everyone gets their share rounded down, and the steps left over go to the largest remainders, to the earlier
    row where two are equal. A negative pool is split by magnitude. With no weight in a group, every share is zero.
    """
    sharing = rows.select("group", "pool", "weight").with_row_index().filter(pl.col("pool") != 0, pl.col("weight") > 0)
    shares = np.zeros(rows.height, np.int64)
    if sharing.height:
        pool, weight = map(_to_numpy, sharing.select(int64("pool"), int64("weight")))
        if max_magnitude(sharing["pool"]) >= FLOAT_EXACT_LIMIT or weight.sum(dtype=float) > INT64_SAFE_LIMIT:
            pool, weight = pool.astype(object), weight.astype(object)  # Python's integers, which have no limit
        sizes = _allocate(abs(pool), weight, *group_numbers(sharing.select("group")))
        shares[sharing["index"].to_numpy()] = sizes * np.sign(pool)
    return pl.Series(shares)


def _allocate(pool: np.ndarray, weight: np.ndarray, group: np.ndarray, sample_rows: np.ndarray) -> np.ndarray:
    totals, left_over = np.zeros(len(sample_rows), weight.dtype), pool[sample_rows]
    np.add.at(totals, group, weight)
    shares, remainders = _exact_divmod(pool, weight, totals[group])
    np.subtract.at(left_over, group, shares)

    # A remainder is below its group's total. So one sort of these keys orders each group, after the one before.
    keys = (totals.cumsum() - totals)[group] + remainders
    ordered = np.sort(keys)
    losers = np.bincount(group).cumsum() - left_over.astype(np.int64)  # where they end; each group has one
    best_loser = ordered[losers - 1]
    to_beat = best_loser[group]
    shares += keys > to_beat

    tied = np.flatnonzero(keys == to_beat)
    tied = tied[np.argsort(group[tied], kind="stable")]
    place = np.arange(len(tied)) - np.searchsorted(group[tied], group[tied])
    tied_winners = np.searchsorted(ordered, best_loser, side="right") - losers
    shares[tied[place < tied_winners[group[tied]]]] += 1
    return shares


def _exact_divmod(pool: np.ndarray, weight: np.ndarray, total: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the exact quotient and remainder of pool × weight / total.

    A float only guesses the quotient, to within two. Both products may then wrap around in 64 bits, but their true
    difference is within three totals, and so comes out right.
    """
    guess = 0 if pool.dtype == object else (pool * (weight / total)).astype(np.int64)
    rest = pool * weight - guess * total
    correction = rest // total
    return guess + correction, rest - correction * total


def _to_numpy(values: pl.Series) -> np.ndarray:
    return (values.fill_null(0) if values.has_nulls() else values).to_numpy().astype(np.int64, copy=False)
