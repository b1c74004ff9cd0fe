"""Clearing a day's intervals, side by side where one does not start from another, or a projection's all at once."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from django.conf import settings
from tqdm import tqdm

from dispatch.engine import DispatchError, clear_span
from dispatch.models.runs import PROJECTIONS, DispatchDay, RunKind
from dispatch.runs.carried_state import (
    CarriedState,
    keeps_schedules,
    needs_interval_before,
    opening_state,
    recorded_state,
)
from dispatch.runs.congestion import ClearedInterval, MarketStep, clear_steps
from dispatch.runs.markets import DayMarkets
from dispatch.runs.results import DayPart, available_results
from dispatch.runs.rulesets import dispatch_pass_of
from dispatch.runs.storing import PackedInterval, ResultWriter, pack
from wesm.core.calendar import Span, interval_label
from wesm.jobs.forks import CAN_FORK, gather_from_forks
from wesm.series.code_lookup import cache_code_lookups

MIN_INTERVALS_PER_PROCESS = 2


class Outcome(NamedTuple):
    packed: PackedInterval
    assumed: list[str]
    carried: CarriedState  # to the next interval


class DayClearing:
    def __init__(self, day: DispatchDay, markets: DayMarkets) -> None:
        self._day, self._markets, self._keeps_schedules = day, markets, keeps_schedules(day)
        self._intervals = day.cadence.intervals(day.span)
        self._last: tuple[Any, ClearedInterval, PackedInterval] | None = None
        self._progress = tqdm(
            desc=str(day.span), total=len(self._intervals), unit="interval", disable=None, leave=False, delay=2
        )

    def clear_and_store(self, carried: CarriedState, processes: int) -> None:
        writer, ready = ResultWriter(self._day), dict[int, Outcome]()
        with self._progress:
            for interval in self._intervals:
                try:
                    outcome = ready.pop(interval, None) or self._clear(interval, carried)
                except DispatchError as error:
                    projected = _hour_ahead_fallback(self._day, interval, error)
                    writer.add_stand_in(interval, projected[0][0], str(error))
                    carried = carried.after_stored(self._markets, projected)
                else:
                    writer.add(interval, outcome.packed, outcome.assumed)
                    carried = outcome.carried
                if interval == self._intervals[0]:  # which has loaded the solver and factorised the grid, for all
                    ready = self._clear_side_by_side(self._intervals[1:], carried, processes)
        writer.store()

    def _clear_side_by_side(self, intervals: range, carried: CarriedState, processes: int) -> dict[int, Outcome]:
        """Return the outcomes that several processes can find. Whatever is left is cleared in order afterwards."""
        count = min(processes, len(intervals) // MIN_INTERVALS_PER_PROCESS) if CAN_FORK else 1
        free = [at for at, each in enumerate(intervals) if not needs_interval_before(self._day, self._markets, each)]
        evenly = (len(intervals) * number / count for number in range(1, count) if free)
        starts = sorted({0, *(min(free, key=lambda at: abs(at - wanted)) for wanted in evenly)})
        if len(starts) < 2:
            return {}
        shares = [intervals[start:end] for start, end in pairwise([*starts, len(intervals)])]
        # Only the first share can need what is carried.
        return dict(gather_from_forks(lambda share: self._clear_in_order(share, carried, share is shares[0]), shares))

    def _clear_in_order(
        self, intervals: Sequence[int], carried: CarriedState, is_own: bool
    ) -> Iterator[tuple[int, Outcome]]:
        """Yield outcomes until an interval fails, since finding what stands in for it needs the database."""
        self._progress.disable = self._progress.disable or not is_own
        with suppress(DispatchError):
            for interval in intervals:
                yield interval, (outcome := self._clear(interval, carried))
                carried = outcome.carried

    def _clear(self, interval: int, carried: CarriedState) -> Outcome:
        markets = self._markets
        if self._keeps_schedules:
            carried = replace(carried, schedules=markets.schedules_on_record.get(interval - markets.step, {}))
        inputs = carried.market(markets, interval), markets.erroneous_limits_at(interval)
        if self._last is None or self._last[0] != inputs:  # the same inputs give the same result
            self._last = inputs, (cleared := markets.clear(*inputs)), pack(cleared)
        _, cleared, packed = self._last
        self._progress.update()
        assumed = markets.assumption_notes(inputs[0], interval)
        return Outcome(packed, assumed, carried.after_result(markets, interval, cleared.result))


@cache_code_lookups()
def clear_day(day: DispatchDay, days_at_once: int = 1) -> bool:
    """Clear and store the day. Return False if it must wait for the day before, for its ramping or link state.

    The cores are shared with the other days that workers may be clearing.
    """
    if day.run.kind in PROJECTIONS:
        _clear_projection(list(day.run.days.order_by("first_interval")))
        return True
    markets = dispatch_pass_of(day).markets(day)
    if carried := opening_state(day, markets):
        DayClearing(day, markets).clear_and_store(carried, settings.Q_CLUSTER["workers"] // days_at_once)
    return carried is not None


def _hour_ahead_fallback(day: DispatchDay, interval: int, error: DispatchError) -> list[DayPart]:
    """Return the hour-ahead result that replaces an interval that failed to clear (§4.4.5), or raise if none can."""
    projected = available_results(Span(interval, interval), kind=RunKind.HOUR_AHEAD)
    if not projected or keeps_schedules(day):
        raise DispatchError(f"{interval_label(interval)}: {error}") from error
    return projected


def _clear_projection(days: list[DispatchDay]) -> None:
    steps: list[MarketStep] = []
    assumed: dict[int, list[str]] = {}  # for the first step only
    for day in days:
        markets = DayMarkets(day)
        carried = recorded_state(day, markets)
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
            writer.add(interval, pack(next(results)), assumed.get(interval, ()))
        writer.store()
