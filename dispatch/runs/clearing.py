"""Clearing a day's intervals in order."""

from collections.abc import Iterator

from tqdm import tqdm

from dispatch.engine import DispatchError, Market, Product
from dispatch.models.runs import ClearedDay, DispatchDay, RunKind, ScheduleSeries
from dispatch.runs.congestion import Cleared
from dispatch.runs.markets import DayMarkets
from dispatch.runs.rulesets import pass_of
from dispatch.runs.storing import Recorder
from wesm.calendar import label
from wesm.series.reading import read_series
from wesm.units import POWER


def clear_day(day: DispatchDay) -> bool:
    """Clear and store the day. False if it has to wait for the day before, where its ramping starts."""
    markets = pass_of(day).markets(day)
    schedules = _opening_schedules(day, markets)
    if schedules is None:
        return False
    recorder = Recorder(day)
    for interval, result in tqdm(
        _results(day, markets, schedules),
        str(day.span),
        len(day.rule_set.intervals(day.span)),
        unit="interval",
        disable=None,
        leave=False,
        delay=2,
    ):
        recorder.add(interval, result)
    recorder.store()
    return True


def _results(day: DispatchDay, markets: DayMarkets, schedules: dict[str, float]) -> Iterator[tuple[int, Cleared]]:
    last: tuple[tuple[Market, set[str]], Cleared] | None = None
    for interval in day.rule_set.intervals(day.span):
        if _schedules_stand(day):  # each interval starts where it really did
            schedules = markets.schedules_on_record.get(interval - markets.step, {})
        inputs = markets.at(interval, schedules), markets.erroneous_at(interval)
        if last is None or last[0] != inputs:  # the same inputs give the same result
            try:
                last = inputs, markets.clear(*inputs)
            except DispatchError as error:
                raise DispatchError(f"{label(interval)}: {error}") from error
        yield interval, last[1]
        # As stored, so that an interval cleared alone starts from the very same numbers.
        schedules = {
            code: POWER.from_float(last[1].result.schedules[code, Product.ENERGY]) / POWER.one
            for code in markets.ramping
        }


def _opening_schedules(day: DispatchDay, markets: DayMarkets) -> dict[str, float] | None:
    before = day.rule_set.intervals(day.span)[0] - markets.step
    own_day_before = day.run.days.filter(last_interval=before).first()
    if not own_day_before or _schedules_stand(day) or markets.ramping <= markets.snapshots.get(before, {}).keys():
        return markets.schedules_on_record.get(before, {})
    if not ClearedDay.objects.filter(pk=own_day_before.pk).exists():
        return None
    rows = read_series(ScheduleSeries.objects.filter(day=own_day_before.pk, product=Product.ENERGY))
    return {code: mw / POWER.one for code, mw in rows.filter(interval=before).select("resource", "mw").iter_rows()}


def _schedules_stand(day: DispatchDay) -> bool:
    return bool(day.run.pricing_error) or day.run.kind == RunKind.EX_POST
