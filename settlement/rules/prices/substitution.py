"""Step 1: price substitution, where congestion in a mesh has driven prices far apart (§6)."""

from decimal import Decimal
from fractions import Fraction
from math import isqrt
from typing import Any

import polars as pl

from settlement.rules.common import is_customer
from settlement.rules.prices.averages import with_uniform_customers
from settlement.rules.prices.basis import GROUP, OUTSIDE, Basis, PriceParameters, of_group, repriced
from wesm.core.frames import each_group, left_join
from wesm.core.terms import Flag
from wesm.core.units import PRICE, rounded, wide


def substitute(
    rows: pl.DataFrame, figures: pl.DataFrame, parameters: PriceParameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Substitute prices in the groups whose trigger is above the threshold.

    Generators get their unconstrained price (§6.3), and customers a uniform one (§6.4).
    """
    found = triggers(rows, parameters.substitution_threshold)
    figures = left_join(figures, found, GROUP).with_columns(pl.col("substituted").fill_null(False))
    if not figures["substituted"].any():
        return rows, figures
    generators = of_group(rows, figures, "substituted") & OUTSIDE & ~is_customer("schedule")
    rows = repriced(rows, generators, pl.col("unconstrained_price"), Basis.UNCONSTRAINED, Flag.SUBSTITUTED)
    return with_uniform_customers(rows, figures, "substituted", Flag.SUBSTITUTED, parameters.edition)


def triggers(rows: pl.DataFrame, threshold: Decimal) -> pl.DataFrame:
    """Return each group's mean price, its deviation, and whether they trigger substitution.

    The deviation of prices over the size of their mean, both weighted by the size of the schedule (§6.2.3).

    Only for groups with an unconstrained price, which is how dispatch says that a line in a mesh binds.
    """
    rows = rows.select(*GROUP, "price", "schedule", "unconstrained_price", "administered").filter(OUTSIDE)
    congested = each_group(rows.select(GROUP).filter(rows["unconstrained_price"].is_not_null()))
    weight, price = wide(pl.col("schedule").abs()), wide("price")
    sums = (
        rows.filter(of_group(rows, congested.with_columns(found=True), "found"))
        .select(*GROUP, weight=weight, first=weight * price, second=weight * price * price)
        .group_by(GROUP)
        .sum()
    )
    found = [
        (interval, group, *_trigger(threshold, *moments))
        for interval, group, *moments in sums.iter_rows()
        if moments[0]
    ]
    schema: dict[str, Any] = {**congested.schema, "mean": pl.Int64, "deviation": pl.Int64, "substituted": pl.Boolean}
    return pl.DataFrame(found, schema, orient="row")


def _trigger(threshold: Decimal, weight: int, first: int, second: int) -> tuple[int, int, bool]:
    # Compared as squares, so that it is exact, and a zero mean with any spread triggers.
    spread = weight * second - first**2
    deviation = Fraction(isqrt(spread * PRICE.one**2), weight * PRICE.one)
    return rounded(Fraction(first, weight)), rounded(deviation), spread > (Fraction(threshold) * first) ** 2
