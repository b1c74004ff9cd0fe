"""Step 2: the secondary price cap (§4.12.3)."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import accumulate

import polars as pl

from settlement.rules.common import injection, is_customer
from settlement.rules.prices.averages import supply_and_demand, with_uniform_customers
from settlement.rules.prices.basis import OUTSIDE, Basis, PriceParameters, of_group, repriced
from wesm.terms import Flag
from wesm.units import rounded, wide

# For each interval on record: Σ price × schedule, and Σ schedule, of the whole system's generators.
Generation = Mapping[int, tuple[int, int]]


def generation(rows: pl.DataFrame) -> Generation:
    """Of prices after substitution. Administered generators are left out, but their intervals are on record."""
    counted = OUTSIDE & (pl.col("flag") != Flag.ADMINISTERED.value) & pl.col("price").is_not_null()
    mw = wide(pl.when(counted).then(injection("schedule")).otherwise(0))
    sums = rows.select("interval", value=mw * wide("price"), mw=mw).group_by("interval").sum()
    return {interval: (value, mw) for interval, value, mw in sums.iter_rows()}


def rolling_averages(history: Generation, intervals: Iterable[int], window: int) -> dict[int, int | None]:
    """Over the window before each interval. One without a full window is left out; None means no generation."""
    wanted = sorted(intervals)
    start = wanted[0] - window
    steps = [(*history[each], 1) if each in history else (0, 0, 0) for each in range(start, wanted[-1])]
    running = [list(accumulate(column, initial=0)) for column in zip(*steps, strict=True)]
    averages = {}
    for interval in wanted:
        value, mw, on_record = (sums[interval - start] - sums[interval - start - window] for sums in running)
        if on_record == window:
            averages[interval] = rounded(Fraction(value, mw)) if mw else None
    return averages


def mitigate(
    rows: pl.DataFrame, figures: pl.DataFrame, history: Generation, parameters: PriceParameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """While the rolling average is at the threshold or above, a group whose average exceeds the cap gets the cap."""
    intervals = figures["interval"].to_list()
    averages = rolling_averages(history, intervals, parameters.mitigation_window)
    figures = figures.with_columns(
        rolling_average=pl.Series([averages.get(interval) for interval in intervals], dtype=pl.Int64),
        full_window=pl.Series([interval in averages for interval in intervals]),
    ).with_columns(mitigating=(pl.col("rolling_average") >= parameters.mitigation_threshold).fill_null(False))
    mitigated = rows.filter(of_group(rows, figures, "mitigating") & OUTSIDE)
    figures = figures.with_columns(uncapped_average=supply_and_demand(mitigated, figures, "schedule")["average"])
    figures = figures.with_columns(capped=(pl.col("uncapped_average") > parameters.mitigation_cap).fill_null(False))
    if not figures["capped"].any():
        return rows, figures
    generators = of_group(rows, figures, "capped") & OUTSIDE & ~is_customer("schedule")
    rows = repriced(rows, generators, pl.lit(parameters.mitigation_cap, pl.Int64), Basis.CAP, Flag.CAPPED)
    return with_uniform_customers(rows, figures, "capped", Flag.CAPPED)
