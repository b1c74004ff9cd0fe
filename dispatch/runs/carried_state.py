"""What one real-time interval leaves for the next."""

from dataclasses import dataclass, replace
from typing import Self

import polars as pl

from dispatch.engine import Market, Product, Result
from dispatch.models.runs import ClearedDay, DispatchDay, RunKind, ScheduleSeries
from dispatch.runs import links
from dispatch.runs.markets import DayMarkets
from dispatch.runs.results import DayPart, parts_of, rows_of_parts
from wesm.core.units import POWER


@dataclass(frozen=True)
class CarriedState:
    schedules: dict[str, float]  # of energy
    flows: links.LastFlows

    def market(self, markets: DayMarkets, interval: int) -> Market:
        states = links.link_states(self.flows, markets.idle_minutes, interval - markets.step)
        return replace(markets.market_at(interval, self.schedules), link_states=states)

    def after_result(self, markets: DayMarkets, interval: int, result: Result) -> Self:
        """Values are rounded as they are stored, so that an interval cleared alone starts from the same ones."""
        energy = {
            code: POWER.from_float(result.schedules[code, Product.ENERGY]) / POWER.one for code in markets.ramping
        }
        sent = {code: POWER.from_float(result.flows[code].mw) for code in markets.idle_minutes if code in result.flows}
        return type(self)(
            energy, self.flows | {code: [interval, 1 if mw > 0 else -1] for code, mw in sent.items() if mw}
        )

    def after_stored(self, markets: DayMarkets, parts: list[DayPart]) -> Self:
        rows = rows_of_parts(ScheduleSeries, parts[-1:], product=Product.ENERGY).filter(interval=pl.max("interval"))
        schedules = {code: mw / POWER.one for code, mw in rows.select("resource", "mw").iter_rows()}
        return type(self)(schedules, self.flows | links.last_flows(parts, markets.idle_minutes))


def keeps_schedules(day: DispatchDay) -> bool:
    """Return whether each interval starts where it really did, and not where this run would have left it."""
    return bool(day.run.pricing_error) or day.run.kind == RunKind.EX_POST


def needs_interval_before(day: DispatchDay, markets: DayMarkets, interval: int) -> bool:
    return bool(markets.idle_minutes) or (markets.starts_from_dispatch(interval) and not keeps_schedules(day))


def recorded_state(day: DispatchDay, markets: DayMarkets) -> CarriedState:
    before = day.cadence.intervals(day.span)[0] - markets.step
    return CarriedState(markets.schedules_on_record.get(before, {}), dict(day.timed.get("last flows", {})))


def opening_state(day: DispatchDay, markets: DayMarkets) -> CarriedState | None:
    """Return the state that the day starts from, or None if that needs the run's day before, which is not cleared."""
    day_before = day.run.days.filter(last_interval=day.first_interval - 1).first()
    if not (day_before and needs_interval_before(day, markets, day.cadence.intervals(day.span)[0])):
        return recorded_state(day, markets)
    if not ClearedDay.objects.filter(pk=day_before.pk).exists():
        return None
    return CarriedState({}, dict(day_before.timed.get("last flows", {}))).after_stored(markets, parts_of(day_before))
