"""How far back a day's rolling averages can reach, so that a pin holds those days and no more."""

from collections.abc import Callable
from functools import cache

import polars as pl

from settlement.rules.common import LINE_KEY
from settlement.rules.prices.rolling_average import SYSTEM, DaySupply, PriceHistory, Supply, supply_of
from settlement.runs.pinned_day import PinnedDay
from wesm.core.rulesets import RuleSet
from wesm.core.terms import Flag, Kind


class Lookback:
    """Finds the earlier days that a day's rolling averages may depend on.

    It may find too many: so as to read only generators, it takes each at the higher of its two possible prices.
    """

    def __init__(self, read: Callable[[int], PinnedDay]) -> None:
        self._read = cache(read)
        self._has_raw_prices = cache(lambda number: self._read(number).may_have_raw_prices())
        self._history = PriceHistory(self._upper_bound)

    def earlier_days_needed(self, number: int) -> set[int]:
        if not (self._has_raw_prices(number) or self._read(number).interventions):
            return set()
        window = self._read(number).price_parameters.window_days(number)
        if not any(map(self._has_raw_prices, window)):
            return set(window)
        return {*window, *self._history.days_consulted(number)}

    def _upper_bound(self, number: int) -> DaySupply | None:
        day = self._read(number)
        if day.rule_set != RuleSet.FIVE_MINUTE or not day.registered:
            return None
        return day.day_supply(_highest_supply(day))


def _highest_supply(day: PinnedDay) -> list[Supply]:
    sellers = day.resources.filter(pl.col("kind") != Kind.CUSTOMER.value).select("resource", "kind", "region")
    columns = ("price", "schedule", "flag", "unconstrained_price")
    rows = day.series("prices", day.span, columns, resource__code__in=sellers["resource"].to_list())
    rows = rows.select(*LINE_KEY, *columns).join(sellers, on="resource")
    raw = pl.col("flag").is_null()
    rows = rows.with_columns(
        price=pl.when(raw).then(pl.max_horizontal("price", "unconstrained_price")).otherwise("price"),
        flag=pl.col("flag").fill_null(Flag.MODEL.value),
        fixed=~raw,
        administered=pl.any_horizontal(False, *(each.covers() for each in day.interventions)),
        group=pl.lit(SYSTEM),
    )
    return supply_of(rows, day.price_parameters.mitigation_cap)
