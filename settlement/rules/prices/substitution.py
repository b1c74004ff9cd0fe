"""Step 1: price substitution, where congestion in a mesh has driven prices far apart (§6)."""

from decimal import Decimal
from fractions import Fraction
from math import isqrt
from typing import Any

import polars as pl

from settlement.rules.common import is_customer
from settlement.rules.prices.averages import apply_uniform_price
from settlement.rules.prices.basis import GROUP_KEY, OUTSIDE_AREA, PriceParameters, group_figure, reprice
from wesm.core.frames import distinct_rows, left_join
from wesm.core.terms import Flag, PriceBasis
from wesm.core.units import PRICE, int128, round_half_away


def apply_substitution(
    rows: pl.DataFrame, figures: pl.DataFrame, parameters: PriceParameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Substitute prices in the groups whose trigger is above the threshold.

    Generators get their unconstrained price (§6.3), and customers a uniform one (§6.4).
    """
    found = trigger_figures(rows, parameters.substitution_threshold)
    figures = left_join(figures, found, GROUP_KEY).with_columns(pl.col("substituted").fill_null(False))
    if not figures["substituted"].any():
        return rows, figures
    generators = group_figure(rows, figures, "substituted") & OUTSIDE_AREA & ~is_customer("schedule")
    rows = reprice(rows, generators, pl.col("unconstrained_price"), PriceBasis.UNCONSTRAINED, Flag.SUBSTITUTED)
    return apply_uniform_price(rows, figures, "substituted", Flag.SUBSTITUTED, parameters.edition)


def trigger_figures(rows: pl.DataFrame, threshold: Decimal) -> pl.DataFrame:
    """Return each group's mean price, its deviation, and whether they trigger substitution.

    The deviation of prices over the size of their mean, both weighted by the size of the schedule (§6.2.3).

    Only for groups with an unconstrained price, which is how dispatch says that a line in a mesh binds.
    """
    rows = rows.select(*GROUP_KEY, "price", "schedule", "unconstrained_price", "administered").filter(OUTSIDE_AREA)
    congested = distinct_rows(rows.select(GROUP_KEY).filter(rows["unconstrained_price"].is_not_null()))
    weight, price = int128(pl.col("schedule").abs()), int128("price")
    sums = (
        rows.filter(group_figure(rows, congested.with_columns(found=True), "found"))
        .select(*GROUP_KEY, weight=weight, first=weight * price, second=weight * price * price)
        .group_by(GROUP_KEY)
        .sum()
    )
    found = [
        (interval, group, *_evaluate_trigger(threshold, *moments))
        for interval, group, *moments in sums.iter_rows()
        if moments[0]
    ]
    schema: dict[str, Any] = {**congested.schema, "mean": pl.Int64, "deviation": pl.Int64, "substituted": pl.Boolean}
    return pl.DataFrame(found, schema, orient="row")


def _evaluate_trigger(threshold: Decimal, weight: int, first: int, second: int) -> tuple[int, int, bool]:
    # Compared as squares, so that it is exact, and a zero mean with any spread triggers.
    spread = weight * second - first**2
    deviation = Fraction(isqrt(spread * PRICE.one**2), weight * PRICE.one)
    is_triggered = spread > (Fraction(threshold) * first) ** 2
    return round_half_away(Fraction(first, weight)), round_half_away(deviation), is_triggered
