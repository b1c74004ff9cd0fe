"""A worker's periodic upkeep: requeue lost jobs, start timetables, expire files, and act on what is dated today.

It runs every few seconds. It must touch no Polars frame, since its process forks.
"""

from collections import Counter
from datetime import datetime, timedelta

from django.db import transaction
from django_q.tasks import async_task

from dispatch.models.runs import DispatchRun
from office.mail import outbox
from office.models import Task, TaskFilePart, Timetable
from office.tasks import lifecycle, review, runs, statement_files
from settlement.runs.models import Run
from wesm.core.calendar import PER_DAY, PER_HOUR, Span, interval_at, local_day, period_of
from wesm.jobs.queue import FINISHING, Job
from wesm.jobs.runs import Status, fail_abandoned_runs
from wesm.registry.transfers import apply_direct_member_changes

MOST_RESCUES = 10
GAVE_UP = "Its worker stopped again and again, perhaps for want of memory."
FILES_KEPT = timedelta(days=7)


class Housekeeper:
    def __init__(self) -> None:
        self._rescues: Counter[tuple[str, int]] = Counter()
        self._reviewed: list[object] = []

    def do_round(self, now: datetime) -> None:
        fail_abandoned_runs()
        for run in (*DispatchRun.objects.filter(status=Status.RUNNING), *Run.objects.filter(status=Status.RUNNING)):
            if not self._rescued(runs.job_of(run), FINISHING):
                type(run).end(run.pk, Status.FAILED, GAVE_UP)
        for number in Task.objects.filter(status=Task.Status.WORKING).values_list("pk", flat=True):
            if not self._rescued(lifecycle.job_of(number)):
                Task.objects.filter(pk=number, status=Task.Status.WORKING).update(
                    status=Task.Status.FAILED, failure=GAVE_UP
                )
        start_due_timetables(now)
        old = Task.objects.filter(started_at__lt=now - FILES_KEPT).exclude(status=Task.Status.WORKING)
        old.filter(status=Task.Status.READY).update(status=Task.Status.CANCELLED)
        TaskFilePart.objects.filter(task__in=old).delete()
        apply_direct_member_changes(local_day(now))
        if (version := review.version_to_review(local_day(now))) != self._reviewed:
            async_task(f"{review.__name__}.{review.review.__name__}")
            self._reviewed = version
        outbox.queue_sending(now)
        statement_files.look_after(now)

    def _rescued(self, job: Job, *otherwise: int) -> bool:
        dropped = job.dropped(otherwise)
        self._rescues.update((job.name, unit) for unit in dropped)
        job.enqueue(dropped)
        return not any(self._rescues[job.name, unit] % MOST_RESCUES == 0 for unit in dropped)


@transaction.atomic
def start_due_timetables(now: datetime) -> None:
    """Start the runs of each timetable that is due. Starts missed while no worker ran are made up for by one."""
    for timetable in Timetable.objects.filter(active=True, next_start__lte=now).select_for_update(skip_locked=True):
        step = timedelta(minutes=timetable.every)
        timetable.next_start += step * ((now - timetable.next_start) // step + 1)
        options = {
            name: getattr(timetable, name) for name in ("dispatch", "kind", "settle", "estimate_meters", "purpose")
        }
        span = _span_at(timetable.covers, now)
        timetable.last_task = runs.start_runs(span, None, now, who=f"timetable {timetable}", **options)
        timetable.save()


def _span_at(covers: str, now: datetime) -> Span:
    yesterday, following = local_day(now) - timedelta(days=1), interval_at(now) + 1
    match covers:
        case Timetable.Covers.NEXT_HOUR:
            return Span(following, following + PER_HOUR - 1)
        case Timetable.Covers.NEXT_DAY:
            hour = following + -following % PER_HOUR
            return Span(hour, hour + PER_DAY - 1)
        case Timetable.Covers.NEXT_WEEK:
            return Span.of_days(yesterday + timedelta(days=2), yesterday + timedelta(days=8))
        case Timetable.Covers.YESTERDAY:
            return Span.of_days(yesterday)
        case Timetable.Covers.PERIOD_SO_FAR:
            return Span.of_days(Span.of_period(period_of(yesterday)).first_day, yesterday)
        case Timetable.Covers.LAST_PERIOD:
            return Span.of_period(period_of(Span.of_period(period_of(local_day(now))).first_day - timedelta(days=1)))
    return Span(following, following)
