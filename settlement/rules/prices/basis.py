"""The types, parameters and helpers that the pricing steps share."""

from dataclasses import dataclass
from decimal import Decimal
from math import ceil

import polars as pl

from settlement.rules.common import FLAGS, PRICE_PARTS, replace_where
from settlement.rules.editions import Edition
from wesm.core.calendar import PER_DAY
from wesm.core.frames import row_positions
from wesm.core.terms import Flag, PriceBasis

# Each step works on one group of regions, or on one island under intervention.
GROUP_KEY = ("interval", "group")
OUTSIDE_AREA = ~pl.col("administered")


BASIS_DTYPE = pl.Enum(PriceBasis)


@dataclass(frozen=True)
class PriceParameters:
    """The pricing parameters of one trading day. Prices are scaled integers."""

    edition: Edition
    substitution_threshold: Decimal
    mitigation_threshold: int
    mitigation_cap: int
    mitigation_window: int  # intervals
    mitigation_coverage: Decimal  # the least share of them that must have prices
    mindanao_separate: bool = False
    spot_share: bool = False
    hourly_history: bool = False
    mindanao_interim: str = "none"

    def window_days(self, number: int) -> range:
        """Return the numbers of the earlier days that the rolling windows of a day's intervals touch."""
        return range(number - ceil(self.mitigation_window / PER_DAY), number)


def reprice(
    rows: pl.DataFrame, where: pl.Expr, price: pl.Expr, basis: pl.Expr | PriceBasis, flag: Flag
) -> pl.DataFrame:
    """Replace prices that are not fixed. The new ones have no loss or congestion part."""
    where = where.fill_null(False) & ~pl.col("fixed")
    new = {"price": price, "basis": basis_literal(basis), "flag": pl.lit(flag.value, FLAGS)}
    new |= dict.fromkeys(PRICE_PARTS, pl.lit(0))
    return rows.with_columns(replace_where(where, **new))


def basis_literal(basis: pl.Expr | PriceBasis) -> pl.Expr:
    return pl.lit(basis.value, BASIS_DTYPE) if isinstance(basis, PriceBasis) else basis


def group_figure(rows: pl.DataFrame, figures: pl.DataFrame, name: str) -> pl.Expr:
    """Return, for each row, the figure `name` of its interval and group."""
    return pl.lit(figures[name].gather(row_positions(rows.select(GROUP_KEY), figures.select(GROUP_KEY))))
