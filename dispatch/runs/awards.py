"""A dispatched day's reserve awards, as the rows of an awards file."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

import polars as pl

from dispatch.engine.market import SYSTEM, Product
from dispatch.engine.result import ReservePrice, price_earned
from dispatch.models.runs import DispatchDay, ReservePriceSeries, ScheduleSeries
from dispatch.runs.results import DayPart, days_in_force, registered_resources, stored_rows
from wesm.core.csv_tables import export_frame
from wesm.core.rulesets import RuleSet
from wesm.core.units import ENERGY, POWER, PRICE
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import AwardSeries

KEY = ["interval", "resource", "product"]


def awards_to_publish(day: DispatchDay) -> pl.DataFrame:
    """Return the day's awards. One that is in force, and that this run does not make again, becomes zero.

    A pricing re-run makes none of its own, and puts its prices on those in force.
    """
    before = in_force(AwardSeries, day.span, submissions_for(AwardSeries, day.span))
    if day.run.pricing_error:
        now = before.filter(pl.col("awarded") > 0).select(*KEY, mw="awarded")
    else:
        now = _scheduled_reserves(day)
    rows = _with_prices(now, day).join(before.select(*KEY, energy_mwh="delivered"), on=KEY, how="full", coalesce=True)
    return export_frame(rows.fill_null(0), KEY[1:], awarded_mw=POWER, clearing_price=PRICE, energy_mwh=ENERGY)


def stored_awards(part: DayPart) -> Iterator[pl.DataFrame]:
    """Yield the part's awards, with the `run` and `source` of their prices. A pricing re-run keeps the MW in force."""
    day, span = part
    for scheduled, within in days_in_force(span, prices=False) if day.run.pricing_error else [part]:
        priced = day if day.rule_set == RuleSet.FIVE_MINUTE else scheduled
        rows = _with_prices(_scheduled_reserves(scheduled).filter(within.as_filter()), priced)
        yield rows.with_columns(run=priced.run_id, source=pl.lit(priced.run.kind))


def _scheduled_reserves(day: DispatchDay) -> pl.DataFrame:
    return stored_rows(ScheduleSeries, day).filter(pl.col("product") != Product.ENERGY.value, pl.col("mw") > 0)


def _with_prices(awards: pl.DataFrame, day: DispatchDay) -> pl.DataFrame:
    """Return the awards, each at the sum of the day's prices for the regions that its resource serves (A §7.4).

    The five-minute rules pay the whole price, and the hourly rules the clearing price.
    """
    region_of = {node["code"]: node["region"] for node in day.master_data["nodes"]}
    regions = {row["code"]: region_of[row["at"]] for row in registered_resources(day)}
    prices: dict[int, dict[tuple[str, str], ReservePrice]] = defaultdict(dict)
    rows = stored_rows(ReservePriceSeries, day).select("interval", "region", "product", *ReservePrice._fields)
    for interval, region, product, *parts in rows.iter_rows():
        prices[interval][region, product] = ReservePrice(*parts)

    most = PRICE.scaled(cap) if (cap := day.master_data.get("reserve price cap")) else inf

    def price(interval: int, code: str, product: str) -> float:
        whole = day.rule_set == RuleSet.FIVE_MINUTE
        earned = sum(price_earned(each, product, prices[interval], whole) for each in (regions.get(code, ""), SYSTEM))
        return min(max(earned, 0), most)  # ours: no provider pays to provide, though a maximum can make it negative

    earned = pl.Series([price(*row) for row in awards.select(KEY).iter_rows()], dtype=pl.Int64)
    return awards.select(*KEY, awarded_mw="mw", clearing_price=earned)
