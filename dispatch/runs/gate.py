"""Which intervals are closed to members' offers and forecasts: those dispatched, and those past the gate."""

from datetime import datetime, timedelta
from functools import cached_property

from django.db.models import Count, Max

from dispatch.models.runs import PROJECTIONS, DispatchDay
from wesm.core.calendar import PER_DAY, Span, aware_end_of, interval_at, interval_label, trading_day
from wesm.core.rulesets import RuleSet
from wesm.jobs.runs import Status, overlapping
from wesm.registry.parameters import DatedParameters

CLOSURE_PARAMETER = "gate_closure_minutes"


class Gate:
    """The gate at one moment. A load that passes it must check `dispatch_marker` again: a run may have started."""

    def __init__(self, now: datetime) -> None:
        self._now, self._parameters = now, DatedParameters([CLOSURE_PARAMETER, "rule_set"])
        days = DispatchDay.objects.filter(run__status__in=[Status.RUNNING, Status.FINISHED])
        self._days = days.exclude(run__kind__in=list(PROJECTIONS))

    def dispatch_marker(self) -> dict[str, int | None]:
        """Return a value that changes when a run has closed intervals, or has failed and opened them again."""
        return self._days.aggregate(Count("pk"), Max("pk"))

    def closed_intervals(self, day: Span) -> dict[int, str]:
        """Return a day's closed intervals, each with the cause."""
        closed = {interval: cause for interval in day if (cause := self._closure_reason(interval))}
        dispatched = self._days.filter(overlapping(day)).values_list("first_interval", "last_interval")
        for first, last in dispatched.distinct():
            for interval in self._rule_set(first).aligned_span(Span(first, last)):
                closed[interval] = f"the interval ending {interval_label(interval)} has been dispatched"
        return closed

    def start_refusal_reason(self, start: int) -> str:
        """Return why a standing value may not start with this interval, or nothing if it may."""
        if start <= self._last_dispatched:
            return f"the interval ending {interval_label(self._last_dispatched)} has been dispatched"
        return self._closure_reason(start)

    @cached_property
    def next_open_interval(self) -> int:
        """The first interval that has not begun, and from which on all are open."""
        begun = interval_at(self._now)
        first = max(self._trading_interval(begun).last, self._last_dispatched) + 1
        within_reach = range(first, begun + 8 * PER_DAY)  # a gate closes a week ahead at most
        return next((each + 1 for each in reversed(within_reach) if self._closure_reason(each)), first)

    @cached_property
    def _last_dispatched(self) -> int:
        last = self._days.aggregate(last=Max("last_interval"))["last"]
        return self._trading_interval(last).last if last else 0

    def _closure_reason(self, interval: int) -> str:
        if not (minutes := self._parameters.on(trading_day(interval))[CLOSURE_PARAMETER]):
            return ""
        closes = aware_end_of(self._trading_interval(interval).first - 1) - timedelta(minutes=int(minutes))
        if self._now < closes:
            return ""
        return f"the gate for the interval ending {interval_label(interval)} closed at {closes:%Y-%m-%d %H:%M}"

    def _rule_set(self, interval: int) -> RuleSet:
        return RuleSet(self._parameters.on(trading_day(interval))["rule_set"])

    def _trading_interval(self, interval: int) -> Span:
        return self._rule_set(interval).aligned_span(Span(interval, interval))
