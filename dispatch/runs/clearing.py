"""Clearing a day's intervals in order."""

from collections.abc import Iterator

from tqdm import tqdm

from dispatch.engine import DispatchError, Market, Product
from dispatch.models.runs import ClearedDay, DispatchDay, ScheduleSeries
from dispatch.runs.congestion import Cleared, clear_interval
from dispatch.runs.markets import DayMarkets
from dispatch.runs.storing import Recorder
from wesm.calendar import label
from wesm.series.reading import read_series
from wesm.units import POWER


def clear_day(day: DispatchDay) -> bool:
    """Clear and store the day. False if it has to wait for the day before, where its ramping starts."""
    markets = DayMarkets(day)
    schedules = _opening_schedules(day, markets)
    if schedules is None:
        return False
    recorder = Recorder(day)
    for interval, result in tqdm(
        _results(day, markets, schedules),
        str(day.span),
        len(day.span),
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
    for interval in day.span:
        if day.run.pricing_error:  # the schedules stand, so each interval starts where it really did
            schedules = markets.schedules_on_record.get(interval - 1, {})
        inputs = markets.at(interval, schedules), markets.erroneous_at(interval)
        if last is None or last[0] != inputs:  # the same inputs give the same result
            try:
                last = inputs, clear_interval(*inputs, markets.mindanao_separate)
            except DispatchError as error:
                raise DispatchError(f"{label(interval)}: {error}") from error
        yield interval, last[1]
        # As stored, so that an interval cleared alone starts from the very same numbers.
        schedules = {
            code: POWER.from_float(last[1].result.schedules[code, Product.ENERGY]) / POWER.one
            for code in markets.ramping
        }


def _opening_schedules(day: DispatchDay, markets: DayMarkets) -> dict[str, float] | None:
    before = day.first_interval - 1
    own_day_before = day.run.days.filter(last_interval=before).first()
    if not own_day_before or day.run.pricing_error or markets.ramping <= markets.snapshots.get(before, {}).keys():
        return markets.schedules_on_record.get(before, {})
    if not ClearedDay.objects.filter(pk=own_day_before.pk).exists():
        return None
    rows = read_series(ScheduleSeries.objects.filter(day=own_day_before.pk, product=Product.ENERGY))
    return {code: mw / POWER.one for code, mw in rows.filter(interval=before).select("resource", "mw").iter_rows()}
