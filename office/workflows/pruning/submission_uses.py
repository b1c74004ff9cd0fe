"""Which submissions the kept runs pin, and which hour-ahead values are in force or were used.

What cannot change is cached: a pin, and the values that a list of submissions gives. All else is read each time. So
asking again under the commit lock is exact, and quick unless something has moved.
"""

from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from django.db.models import F, Func, JSONField, Q, QuerySet, Value

from dispatch.models.runs import PROJECTIONS, DispatchDay
from office.workflows.pruning.kind import Reasons, Scope
from settlement.runs.models import DayInputs
from settlement.runs.pin_format import SERIES
from wesm.core.calendar import PER_DAY, Span
from wesm.jobs.runs import Status, overlapping
from wesm.marketdata.in_force import in_force, submissions_for
from wesm.marketdata.models import PriceSeries, Seal

PIN_NAMES = {model.__name__: name for name, model in SERIES.items()}
SubmissionsByDay = dict[tuple[str, Span], set[int]]  # by the pin's name for the kind of data, and the trading day


def submissions_by_day(checksums: QuerySet[Seal]) -> SubmissionsByDay:
    found: SubmissionsByDay = {}
    for series, first, number in checksums.values_list("series", "first_interval", "submission"):
        found.setdefault((PIN_NAMES[series], Span.day_containing(first)), set()).add(number)
    return found


class SubmissionUses:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._days_of_pin: dict[int, set[int]] = {}
        self._pinned_lists = cache(_pinned_lists)
        self._sources = cache(_sources)

    def clear_cache(self) -> None:
        self._pinned_lists.cache_clear()
        self._sources.cache_clear()

    def pinned(self, wanted: SubmissionsByDay) -> Reasons:
        """Yield those that a settlement run names. It verifies even the ones whose values were all superseded."""
        for _, _, numbers in self._settlement_pins(wanted):
            yield numbers, "a kept settlement run pins it"

    def used(self, wanted: SubmissionsByDay) -> Reasons:
        """Yield those with a value that is in force, or that a kept run took."""
        for name, day in wanted:
            yield self._sources(name, day, tuple(submissions_for(SERIES[name], day))), f"its {name} are in force"
        for name, day, numbers in self._settlement_pins(wanted):
            if wanted[name, day].intersection(numbers):
                yield self._sources(name, day, numbers), f"a kept settlement run used its {name}"
        for (name, day), own in wanted.items():
            if SERIES[name] is PriceSeries:
                yield from self._started_from(name, day, own)

    def _started_from(self, name: str, day: Span, wanted: set[int]) -> Reasons:
        """A dispatch run reads the schedules of the interval before it. A pricing re-run reads its own too."""
        days = DispatchDay.objects.filter(overlapping(Span(day.first, day.last + 1)))
        is_kept = ~Q(run__kind__in=list(PROJECTIONS)) | ~self._scope.old_runs("run__") | Q(run__status=Status.RUNNING)
        fields = ("first_interval", "last_interval", "run__pricing_error", f"submissions__{name}")
        for first, last, is_rerun, numbers in days.filter(is_kept).values_list(*fields):
            read = day.overlap(Span(first - 1, last if is_rerun else first - 1))
            if read and wanted.intersection(numbers or ()):
                yield self._sources(name, read, tuple(numbers)), "a kept dispatch run started from its schedules"

    def _settlement_pins(self, wanted: SubmissionsByDay) -> Iterable[tuple[str, Span, tuple[int, ...]]]:
        """Yield each list of submissions that a kept pin has for these days, as its own or as an earlier day."""
        kept = set(self._scope.remaining(DayInputs).values_list("pk", flat=True))
        if new := kept - self._days_of_pin.keys():
            self._days_of_pin |= _days_named_by(new)
        for name, day in wanted:
            number = day.first // PER_DAY
            pins = frozenset(pin for pin in kept if number in self._days_of_pin.get(pin, ()))
            yield from ((name, day, numbers) for numbers in self._pinned_lists(name, number, pins))


def _days_named_by(pins: Collection[int]) -> dict[int, set[int]]:
    earlier = Func(F("history"), Value("$.keyvalue().key"), function="jsonb_path_query_array", output_field=JSONField())
    rows = DayInputs.objects.filter(pk__in=pins).values_list("pk", "first_interval", earlier)
    return {pin: {first // PER_DAY, *map(int, days)} for pin, first, days in rows}


def _pinned_lists(name: str, day: int, pins: frozenset[int]) -> set[tuple[int, ...]]:
    path: Any = map(Value, (str(day), "submissions", name))  # Django would take a key of digits for a position
    earlier = Func(F("history"), *path, function="jsonb_extract_path", output_field=JSONField())
    rows = DayInputs.objects.filter(pk__in=pins)
    own = rows.filter(overlapping(Span.of_day_number(day))).values_list(f"submissions__{name}", flat=True)
    return {tuple(numbers) for numbers in own.union(rows.values_list(earlier, flat=True)) if numbers}


def _sources(name: str, span: Span, submissions: tuple[int, ...]) -> frozenset[int]:
    """Return those of the submissions that have a value which none of the others supersedes."""
    return frozenset(in_force(SERIES[name], span, list(submissions), ())["submission"].unique() if submissions else ())
