"""Step 2: the secondary price cap (§4.12.3)."""

import polars as pl

from settlement.rules.common import is_customer
from settlement.rules.prices.averages import apply_uniform_price
from settlement.rules.prices.basis import OUTSIDE_AREA, PriceParameters, group_figure, reprice
from settlement.rules.prices.rolling_average import GROUPS, SYSTEM, PriceHistory, cap_applies
from wesm.core.calendar import PER_DAY
from wesm.core.terms import Flag, Region


def apply_secondary_cap(
    rows: pl.DataFrame, figures: pl.DataFrame, history: PriceHistory, parameters: PriceParameters
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Cap each generator's price and give customers a uniform one, in the groups for which the cap is on."""
    figures = _with_rolling_averages(rows, figures, history, parameters.mitigation_threshold)
    if not figures["mitigating"].any():
        return rows, figures
    generators = group_figure(rows, figures, "mitigating") & OUTSIDE_AREA & ~is_customer("schedule") & ~pl.col("fixed")
    rows = rows.with_columns(before_ceiling=pl.when(generators).then("price"))
    capped = pl.col("price").clip(upper_bound=parameters.mitigation_cap)
    rows = reprice(rows, generators, capped, pl.col("basis"), Flag.CAPPED)
    return apply_uniform_price(rows, figures, "mitigating", Flag.CAPPED, parameters.edition)


def _with_rolling_averages(
    rows: pl.DataFrame, figures: pl.DataFrame, history: PriceHistory, threshold: int
) -> pl.DataFrame:
    rolling = history.rolling_averages(figures["interval"][0] // PER_DAY)
    found = []
    for interval, group in figures.select("interval", "group").iter_rows():
        averages, own = rolling[interval], group if group in GROUPS else _island_regions(rows, group)
        system, its_own = ((averages or {}).get(name) for name in (SYSTEM, own))
        found.append((system, its_own, averages is not None, cap_applies(averages, own, threshold)))
    prices, flags = ("rolling_average", "own_rolling_average"), ("enough_history", "mitigating")
    schema = [*((name, pl.Int64) for name in prices), *((name, pl.Boolean) for name in flags)]
    return figures.hstack(pl.DataFrame(found, schema, orient="row"))


def _island_regions(rows: pl.DataFrame, island: str) -> str:
    """Return the name of the regions that an island lies in. Ours: an island uses their rolling average."""
    regions = set(rows.filter(group=island)["region"])
    return "+".join(region for region in Region if region in regions)
