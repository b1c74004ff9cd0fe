"""Starting runs by the clock."""

from datetime import datetime, timedelta

from django.db import transaction

from office.models import Timetable
from office.workflows.runs import queue_runs
from wesm.core.calendar import PER_DAY, PER_HOUR, Span, interval_at, local_day, period_of


@transaction.atomic
def start_due_timetables(now: datetime) -> None:
    """Start the runs of each timetable that is due. Starts missed while no worker ran are made up for by one."""
    for timetable in Timetable.objects.filter(active=True, next_start__lte=now).select_for_update(skip_locked=True):
        step = timedelta(minutes=timetable.every)
        timetable.next_start += step * ((now - timetable.next_start) // step + 1)
        names = ("dispatch", "kind", "settle", "estimate_meters", "purpose")
        options = {name: getattr(timetable, name) for name in names}
        span = _covered_span(timetable.covers, now)
        timetable.last_task = queue_runs(span, None, now, who=f"timetable {timetable}", **options)
        timetable.save()


def _covered_span(covers: str, now: datetime) -> Span:
    yesterday, next_interval = local_day(now) - timedelta(days=1), interval_at(now) + 1
    match covers:
        case Timetable.Covers.NEXT_HOUR:
            return Span(next_interval, next_interval + PER_HOUR - 1)
        case Timetable.Covers.NEXT_DAY:
            hour = next_interval + -next_interval % PER_HOUR
            return Span(hour, hour + PER_DAY - 1)
        case Timetable.Covers.NEXT_WEEK:
            return Span.of_days(yesterday + timedelta(days=2), yesterday + timedelta(days=8))
        case Timetable.Covers.YESTERDAY:
            return Span.of_days(yesterday)
        case Timetable.Covers.PERIOD_SO_FAR:
            return Span.of_days(Span.of_period(period_of(yesterday)).first_day, yesterday)
        case Timetable.Covers.LAST_PERIOD:
            return Span.of_period(period_of(Span.of_period(period_of(local_day(now))).first_day - timedelta(days=1)))
    return Span(next_interval, next_interval)
