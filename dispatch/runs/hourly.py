"""The two passes of the hourly rules (six-node example, part 1)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from dispatch.engine import Market, Product, Unit, clear
from dispatch.engine.market import RAISE_RESERVES, has_bid
from dispatch.models.runs import DispatchDay
from dispatch.runs.congestion import ClearedInterval
from dispatch.runs.markets import DayMarkets
from wesm.core.terms import Kind
from wesm.core.units import ENERGY, POWER
from wesm.marketdata.in_force import in_force
from wesm.marketdata.models import AwardSeries, MeterSeries


class ExAnteMarkets(DayMarkets):
    """The hourly ex-ante pass, cleared on forecasts.

    No price is ever substituted, so no unconstrained case is solved.
    """

    def clear(self, market: Market, erroneous: set[str]) -> ClearedInterval:
        result = clear(market)
        bidders = filter(has_bid, market.units)
        bids = {unit.name: max(-result.schedules[unit.name, Product.ENERGY] - unit.forecast, 0.0) for unit in bidders}
        return ClearedInterval(result, {}, bids)


class ExPostMarkets(ExAnteMarkets):
    """The hourly ex-post pass, cleared on metered load and actual ratings.

    No reserve is bought, and the capacity under the awards is held back.
    """

    def __init__(self, day: DispatchDay) -> None:
        super().__init__(day)
        meter = in_force(MeterSeries, day.span, day.submissions["meter"]).select("interval", "resource", "metered")
        self._metered = {(interval, code): mwh / ENERGY.one for interval, code, mwh in meter.iter_rows()}
        self._reserved_mw: dict[tuple[int, str, bool], float] = defaultdict(float)
        for award in in_force(AwardSeries, day.span, day.submissions["awards"]).iter_rows(named=True):
            key = award["interval"], award["resource"], award["product"] in RAISE_RESERVES
            self._reserved_mw[key] += award["awarded"] / POWER.one

    def market_at(self, interval: int, previous_schedules: Mapping[str, float]) -> Market:
        market = super().market_at(interval, previous_schedules)
        units = [self._ex_post_unit(unit, interval) for unit in market.units]
        return replace(market, units=units, requirements=(), provider_caps=())

    def _ex_post_unit(self, unit: Unit, interval: int) -> Unit:
        if unit.kind == Kind.CUSTOMER:
            return Unit(unit.name, unit.node, unit.kind, forecast=max(-self._metered[interval, unit.name], 0.0))
        if unit.self_scheduled:
            return replace(unit, forecast=max(self._metered[interval, unit.name], 0.0))
        from dispatch.engine.constraints.energy import offered_capacity  # it loads the solver

        raising, lowering = (self._reserved_mw[interval, unit.name, is_raise] for is_raise in (True, False))
        floor = 0.0 if unit.minimum is None and unit.kind == Kind.GENERATOR else unit.minimum
        capacity = offered_capacity(unit) if raising else unit.maximum
        highest = None if capacity is None else capacity - raising
        lowest = None if floor is None else floor + lowering
        if lowest is not None and highest is not None:
            lowest = min(lowest, highest)
        return replace(unit, minimum=lowest, maximum=highest)
