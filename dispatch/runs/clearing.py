"""Clearing a day's intervals in order, or a projection's all at once."""

from dataclasses import dataclass, replace

import polars as pl
from tqdm import tqdm

from dispatch.engine import DispatchError, Market, Product, Result, clear_span
from dispatch.models.runs import PROJECTIONS, ClearedDay, DispatchDay, RunKind, ScheduleSeries
from dispatch.runs import links
from dispatch.runs.congestion import Cleared, Step, clear_steps
from dispatch.runs.markets import DayMarkets
from dispatch.runs.results import Part, parts_of, results_within, rows_of
from dispatch.runs.rulesets import pass_of
from dispatch.runs.storing import ResultWriter
from wesm.core.calendar import Span, label
from wesm.core.units import POWER


@dataclass
class Carried:
    """The state carried from one interval to the next: energy schedules, and each link's last flow."""

    schedules: dict[str, float]
    flows: links.LastFlows

    def market(self, markets: DayMarkets, interval: int) -> Market:
        states = links.states(self.flows, markets.resting, interval - markets.step)
        return replace(markets.at(interval, self.schedules), link_states=states)

    def take_result(self, markets: DayMarkets, interval: int, result: Result) -> None:
        """Update the carried state from an interval's result.

        Values are rounded as they are stored, so that an interval cleared alone starts from the very same numbers.
        """
        self.schedules = {
            code: POWER.from_float(result.schedules[code, Product.ENERGY]) / POWER.one for code in markets.ramping
        }
        for code in markets.resting.keys() & result.flows.keys():
            if mw := POWER.from_float(result.flows[code].mw):
                self.flows[code] = [interval, 1 if mw > 0 else -1]

    def take_stored(self, markets: DayMarkets, parts: list[Part]) -> None:
        rows = rows_of(ScheduleSeries, parts[-1:], product=Product.ENERGY).filter(interval=pl.max("interval"))
        self.schedules = {code: mw / POWER.one for code, mw in rows.select("resource", "mw").iter_rows()}
        self.flows |= links.last_flows(parts, markets.resting)


def clear_day(day: DispatchDay) -> bool:
    """Clear and store the day. Return False if it must wait for the day before, for its ramping or link state."""
    if day.run.kind in PROJECTIONS:
        _project(list(day.run.days.order_by("first_interval")))
        return True
    markets = pass_of(day).markets(day)
    carried = _opening(day, markets)
    if carried is None:
        return False
    recorder, last = ResultWriter(day), None
    intervals = day.cadence.intervals(day.span)
    for interval in tqdm(intervals, str(day.span), unit="interval", disable=None, leave=False, delay=2):
        if _schedules_stand(day):  # each interval starts where it really did
            carried.schedules = markets.schedules_on_record.get(interval - markets.step, {})
        inputs = carried.market(markets, interval), markets.erroneous_at(interval)
        try:
            if last is None or last[0] != inputs:  # the same inputs give the same result
                last = inputs, markets.clear(*inputs)
        except DispatchError as error:
            projected = _stand_in(day, interval, error)
            recorder.stand_in(interval, projected[0][0], str(error))
            carried.take_stored(markets, projected)
        else:
            recorder.add(interval, last[1], markets.assumed(inputs[0], interval))
            carried.take_result(markets, interval, last[1].result)
    recorder.store()
    return True


def _stand_in(day: DispatchDay, interval: int, error: DispatchError) -> list[Part]:
    """Return the hour-ahead result that replaces an interval that failed to clear (§4.4.5), or raise if none can."""
    projected = results_within(Span(interval, interval), kind=RunKind.HOUR_AHEAD)
    if not projected or _schedules_stand(day):
        raise DispatchError(f"{label(interval)}: {error}") from error
    return projected


def _project(days: list[DispatchDay]) -> None:
    steps: list[Step] = []
    assumed: dict[int, list[str]] = {}  # for the first step only
    for day in days:
        markets = DayMarkets(day)
        carried = _on_record(day, markets)
        for interval in day.cadence.intervals(day.span):
            market = carried.market(markets, interval)
            steps.append(Step(market, markets.erroneous_at(interval), markets.mindanao_separate))
            assumed = assumed or {interval: markets.assumed(market, interval)}
    if days[0].run.kind == RunKind.HOUR_AHEAD:  # its prices may stand in, and are then substituted like any others
        results = iter(clear_steps(steps))
    else:
        results = (Cleared(result, {}) for result in clear_span([step.market for step in steps]))
    for day in days:
        recorder = ResultWriter(day)
        for interval in day.cadence.intervals(day.span):
            recorder.add(interval, next(results), assumed.get(interval, ()))
        recorder.store()


def _on_record(day: DispatchDay, markets: DayMarkets) -> Carried:
    before = day.cadence.intervals(day.span)[0] - markets.step
    return Carried(markets.schedules_on_record.get(before, {}), dict(day.timed.get("last flows", {})))


def _opening(day: DispatchDay, markets: DayMarkets) -> Carried | None:
    """Return the state that the day starts from, or None if that needs the run's day before, which is not cleared."""
    carried, before = _on_record(day, markets), day.first_interval - 1
    own_day_before = day.run.days.filter(last_interval=before).first()
    ramps_from_it = not (_schedules_stand(day) or markets.ramping <= markets.snapshots.get(before, {}).keys())
    if own_day_before and (ramps_from_it or markets.resting):
        if not ClearedDay.objects.filter(pk=own_day_before.pk).exists():
            return None
        carried.flows = dict(own_day_before.timed.get("last flows", {}))
        carried.take_stored(markets, parts_of(own_day_before))
    return carried


def _schedules_stand(day: DispatchDay) -> bool:
    return bool(day.run.pricing_error) or day.run.kind == RunKind.EX_POST
