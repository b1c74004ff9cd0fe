"""Step 2 in edition 1: the secondary cap as a fixed price, triggered by the system's uncapped prices."""

from collections.abc import Iterable
from itertools import accumulate

import polars as pl

from settlement.rules.common import is_customer
from settlement.rules.prices.averages import apply_uniform_price, supply_and_demand
from settlement.rules.prices.basis import OUTSIDE_AREA, PriceParameters, group_figure, reprice
from settlement.rules.prices.rolling_average import PriceHistory
from wesm.core.calendar import PER_DAY
from wesm.core.terms import Flag, PriceBasis
from wesm.core.units import rounded_quotient


def apply_fixed_cap(
    rows: pl.DataFrame, figures: pl.DataFrame, history: PriceHistory, parameters: PriceParameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Set the cap as the price in each group whose average exceeds it, while mitigation is on.

    It is on while the rolling average is at the threshold or above.
    """
    intervals = figures["interval"].to_list()
    averages = _rolling_averages(history, intervals, parameters.mitigation_window)
    figures = figures.with_columns(
        rolling_average=pl.Series([averages.get(interval) for interval in intervals], dtype=pl.Int64),
        enough_history=pl.Series([interval in averages for interval in intervals]),
    ).with_columns(mitigating=(pl.col("rolling_average") >= parameters.mitigation_threshold).fill_null(False))
    mitigated = rows.filter(group_figure(rows, figures, "mitigating") & OUTSIDE_AREA)
    sums = supply_and_demand(mitigated, figures, "schedule", parameters.edition)
    figures = figures.with_columns(uncapped_average=sums["average"])
    figures = figures.with_columns(capped=(pl.col("uncapped_average") > parameters.mitigation_cap).fill_null(False))
    if not figures["capped"].any():
        return rows, figures
    generators = group_figure(rows, figures, "capped") & OUTSIDE_AREA & ~is_customer("schedule")
    rows = reprice(rows, generators, pl.lit(parameters.mitigation_cap, pl.Int64), PriceBasis.CAP, Flag.CAPPED)
    return apply_uniform_price(rows, figures, "capped", Flag.CAPPED, parameters.edition)


def _rolling_averages(history: PriceHistory, intervals: Iterable[int], window: int) -> dict[int, int | None]:
    """Return each interval's rolling average price, weighted by schedule over the window.

    An interval without a full window is left out. None means no generation.
    """
    wanted = sorted(intervals)
    start, number = wanted[0] - window, wanted[0] // PER_DAY
    sums: dict[int, tuple[int, int]] = {}
    for day in filter(None, map(history.day, (*history.window_of(number), number))):
        for each in day.supply:
            value, mw = sums.get(each.interval, (0, 0))
            sums[each.interval] = value + each.value, mw + each.mw
    steps = [(*sums[each], 1) if each in sums else (0, 0, 0) for each in range(start, wanted[-1])]
    running = [list(accumulate(column, initial=0)) for column in zip(*steps, strict=True)]
    averages = {}
    for interval in wanted:
        value, mw, on_record = (each[interval - start] - each[interval - start - window] for each in running)
        if on_record == window:
            averages[interval] = rounded_quotient(value, mw) if mw else None
    return averages
