"""The second step of a run: from a pin to frames. No other step queries a run's inputs."""

from collections.abc import Callable, Iterator
from functools import cache

from settlement.rules.day_data import DayData, DayFrames, TradingDay, claimed_spans, with_earlier_weeks
from settlement.rules.prices.rolling_average import DaySupply, PriceHistory
from settlement.runs.models import DayInputs
from settlement.runs.pin_format import SERIES, claims_as_dicts
from settlement.runs.pinned_day import PinnedDay
from settlement.runs.price_history import day_supply_of
from wesm.core.calendar import PER_DAY, Span
from wesm.core.rulesets import RuleSet
from wesm.registry.recoding import Recoding


def read_day_data(inputs: DayInputs, span: Span | None = None, *, as_pinned: bool = False) -> DayData:
    """Return all that it takes to compute the pinned day, or a part of it without its claims."""
    own = PinnedDay.from_inputs(inputs, as_pinned=as_pinned)
    recoding = Recoding() if as_pinned else Recoding.to_present()
    claims = [] if span else recoding.recode_json(claims_as_dicts(inputs.claims))
    pinned = cache(
        lambda number: own if number == own.number else PinnedDay.earlier_day(inputs, number, as_pinned=as_pinned)
    )
    span = span or inputs.span
    needed = _spans_needed([span, *claimed_spans(claims)], pinned)
    days = {number: _read_frames(day, needed[number]) for number in needed if (day := pinned(number))}

    def supply_of(number: int) -> DaySupply | None:
        if not (day := pinned(number)) or not day.registered:
            return None
        # A whole day's own sums are a by-product of computing it.
        return day.day_supply([]) if day is own and span == own.span else day_supply_of(day, inputs)

    history = PriceHistory(supply_of)
    priced = [number for number, day in days.items() if _needs_rolling_average(day)]
    consulted = {each for number in priced for each in (number, *history.days_consulted(number))}
    return DayData(span, days, claims, {number: sums for number in consulted if (sums := history.day(number))})


def _spans_needed(parts: list[Span], pinned: Callable[[int], TradingDay | None]) -> dict[int, Span]:
    """Return, for each day, the whole hours that hold these parts or the weeks before their interventions."""

    def interventions_on(number: int) -> Iterator[Span]:
        day = pinned(number)
        return (each.span for each in (day.interventions if day else ()))

    ends: dict[int, list[int]] = {}
    for part in parts:
        for intervals in with_earlier_weeks(set(part), interventions_on):
            ends.setdefault(min(intervals) // PER_DAY, []).extend((min(intervals), max(intervals)))
    return {number: RuleSet.HOURLY.aligned_span(Span(min(each), max(each))) for number, each in ends.items()}


def _read_frames(day: PinnedDay, span: Span) -> DayFrames:
    frames = {name: day.series(name, span) for name in SERIES}
    settings = (day.number, day.registered, day.parameters, day.notices_by_kind, day.edition, day.estimate_meters)
    return DayFrames(*settings, frames=frames, read_span=span, provisional_numbers=day.provisional_submissions())


def _needs_rolling_average(day: DayFrames) -> bool:
    return day.rule_set == RuleSet.FIVE_MINUTE and (bool(day.interventions) or day.frames["prices"]["flag"].has_nulls())
