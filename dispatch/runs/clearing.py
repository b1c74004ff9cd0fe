"""Clearing a day's intervals in order, or a projection's all at once."""

from dataclasses import dataclass, replace

import polars as pl
from tqdm import tqdm

from dispatch.engine import DispatchError, Market, Product, Result, clear_span
from dispatch.models.runs import PROJECTIONS, ClearedDay, DispatchDay, RunKind, ScheduleSeries
from dispatch.runs import links
from dispatch.runs.congestion import ClearedInterval, MarketStep, clear_steps
from dispatch.runs.markets import DayMarkets
from dispatch.runs.results import DayPart, available_results, parts_of, rows_of_parts
from dispatch.runs.rulesets import dispatch_pass_of
from dispatch.runs.storing import ResultWriter
from wesm.core.calendar import Span, interval_label
from wesm.core.units import POWER


@dataclass
class CarriedState:
    """The state carried from one interval to the next: energy schedules, and each link's last flow."""

    schedules: dict[str, float]
    flows: links.LastFlows

    def market(self, markets: DayMarkets, interval: int) -> Market:
        states = links.link_states(self.flows, markets.idle_minutes, interval - markets.step)
        return replace(markets.market_at(interval, self.schedules), link_states=states)

    def update_from_result(self, markets: DayMarkets, interval: int, result: Result) -> None:
        """Update the carried state from an interval's result.

        Values are rounded as they are stored, so that an interval cleared alone starts from the very same numbers.
        """
        energy = {code: result.schedules[code, Product.ENERGY] for code in markets.ramping}
        self.schedules = {code: POWER.from_float(mw) / POWER.one for code, mw in energy.items()}
        for code in markets.idle_minutes.keys() & result.flows.keys():
            if mw := POWER.from_float(result.flows[code].mw):
                self.flows[code] = [interval, 1 if mw > 0 else -1]

    def update_from_stored(self, markets: DayMarkets, parts: list[DayPart]) -> None:
        rows = rows_of_parts(ScheduleSeries, parts[-1:], product=Product.ENERGY).filter(interval=pl.max("interval"))
        self.schedules = {code: mw / POWER.one for code, mw in rows.select("resource", "mw").iter_rows()}
        self.flows |= links.last_flows(parts, markets.idle_minutes)


def clear_day(day: DispatchDay) -> bool:
    """Clear and store the day. Return False if it must wait for the day before, for its ramping or link state."""
    if day.run.kind in PROJECTIONS:
        _clear_projection(list(day.run.days.order_by("first_interval")))
        return True
    markets = dispatch_pass_of(day).markets(day)
    carried = _opening_state(day, markets)
    if carried is None:
        return False
    writer, last = ResultWriter(day), None
    intervals = day.cadence.intervals(day.span)
    for interval in tqdm(intervals, str(day.span), unit="interval", disable=None, leave=False, delay=2):
        if _keeps_schedules(day):  # each interval starts where it really did
            carried.schedules = markets.schedules_on_record.get(interval - markets.step, {})
        inputs = carried.market(markets, interval), markets.erroneous_limits_at(interval)
        try:
            if last is None or last[0] != inputs:  # the same inputs give the same result
                last = inputs, markets.clear(*inputs)
        except DispatchError as error:
            projected = _hour_ahead_fallback(day, interval, error)
            writer.add_stand_in(interval, projected[0][0], str(error))
            carried.update_from_stored(markets, projected)
        else:
            writer.add(interval, last[1], markets.assumption_notes(inputs[0], interval))
            carried.update_from_result(markets, interval, last[1].result)
    writer.store()
    return True


def _hour_ahead_fallback(day: DispatchDay, interval: int, error: DispatchError) -> list[DayPart]:
    """Return the hour-ahead result that replaces an interval that failed to clear (§4.4.5), or raise if none can."""
    projected = available_results(Span(interval, interval), kind=RunKind.HOUR_AHEAD)
    if not projected or _keeps_schedules(day):
        raise DispatchError(f"{interval_label(interval)}: {error}") from error
    return projected


def _clear_projection(days: list[DispatchDay]) -> None:
    steps: list[MarketStep] = []
    assumed: dict[int, list[str]] = {}  # for the first step only
    for day in days:
        markets = DayMarkets(day)
        carried = _recorded_state(day, markets)
        for interval in day.cadence.intervals(day.span):
            market = carried.market(markets, interval)
            steps.append(MarketStep(market, markets.erroneous_limits_at(interval), markets.mindanao_separate))
            assumed = assumed or {interval: markets.assumption_notes(market, interval)}
    if days[0].run.kind == RunKind.HOUR_AHEAD:  # its prices may stand in, and are then substituted like any others
        results = iter(clear_steps(steps))
    else:
        results = (ClearedInterval(result, {}) for result in clear_span([step.market for step in steps]))
    for day in days:
        writer = ResultWriter(day)
        for interval in day.cadence.intervals(day.span):
            writer.add(interval, next(results), assumed.get(interval, ()))
        writer.store()


def _recorded_state(day: DispatchDay, markets: DayMarkets) -> CarriedState:
    before = day.cadence.intervals(day.span)[0] - markets.step
    return CarriedState(markets.schedules_on_record.get(before, {}), dict(day.timed.get("last flows", {})))


def _opening_state(day: DispatchDay, markets: DayMarkets) -> CarriedState | None:
    """Return the state that the day starts from, or None if that needs the run's day before, which is not cleared."""
    carried, before = _recorded_state(day, markets), day.first_interval - 1
    own_day_before = day.run.days.filter(last_interval=before).first()
    ramps_from_it = not (_keeps_schedules(day) or markets.ramping <= markets.snapshots.get(before, {}).keys())
    if own_day_before and (ramps_from_it or markets.idle_minutes):
        if not ClearedDay.objects.filter(pk=own_day_before.pk).exists():
            return None
        carried.flows = dict(own_day_before.timed.get("last flows", {}))
        carried.update_from_stored(markets, parts_of(own_day_before))
    return carried


def _keeps_schedules(day: DispatchDay) -> bool:
    return bool(day.run.pricing_error) or day.run.kind == RunKind.EX_POST
