"""The life cycle of a dispatch run: start it, clear each day in a task, then publish and finish in one transaction.

The run is marked finished last, and nothing reads an unfinished one.
"""

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from dispatch.models.runs import PROJECTIONS, ClearedDay, DispatchDay, DispatchRun, RunKind
from dispatch.runs.clearing import clear_day
from dispatch.runs.pinning import pin_days
from dispatch.runs.publishing import publish
from wesm.core.calendar import Span
from wesm.database.locks import Lock, take_shared_lock, try_lock
from wesm.jobs.queue import FINISH_UNIT, Job, Queue
from wesm.jobs.runs import Status, check_run_span


def start_run(
    span: Span, *, who: str, when: datetime, losses: bool = True, kind: str = RunKind.REAL_TIME, pricing_error: str = ""
) -> DispatchRun:
    check_run_span(span)
    with transaction.atomic():
        take_shared_lock(Lock.COMMIT)  # so that every day sees the same loads
        run = DispatchRun.objects.create(
            first_interval=span.first,
            last_interval=span.last,
            started_by=who,
            started_at=when,
            kind=kind,
            losses=losses,
            pricing_error=pricing_error,
        )
        pin_days(run)
        job_of(run).enqueue()
    return run


def job_of(run: DispatchRun) -> Job:
    def pending() -> list[int]:
        days = DispatchDay.objects.filter(run=run, run__status=Status.RUNNING, cleared=None)
        waiting = list(days.order_by("first_interval").values_list("pk", flat=True))
        return waiting[:1] if run.kind in PROJECTIONS else waiting  # a projection is one problem

    name, queue = f"dispatch run {run.pk}", Queue.for_dispatch(run.span)
    return Job(name, f"{__name__}.dispatch_day", run.pk, pending, Lock.CLEARING_DAY, sequential=True, queue=queue)


def dispatch_day(run_id: int, day_id: int) -> None:
    """Clear one day of a run, as a queued task. Then queue the next day again, in case it had to wait for this one."""
    with DispatchRun.mark_failed_on_error(run_id):
        day = DispatchDay.objects.filter(pk=day_id, run__status=Status.RUNNING).select_related("run").first()
        if day is None:
            finish_if_complete(run_id)
            return
        with transaction.atomic():
            free = try_lock(Lock.CLEARING_DAY, day_id) and not ClearedDay.objects.filter(pk=day_id).exists()
            cleared = free and clear_day(day, days_at_once=day.run.days.filter(cleared=None).count() or 1)
        if cleared:
            finish_if_complete(run_id)
            job = job_of(day.run)
            job.enqueue([following for following in job.pending() if following > day_id][:1])


def finish_if_complete(run_id: int) -> None:
    with transaction.atomic():
        take_shared_lock(Lock.CLEARING_DAY, FINISH_UNIT)
        run = DispatchRun.objects.select_for_update(no_key=True).filter(pk=run_id, status=Status.RUNNING).first()
        if run and not run.days.filter(cleared=None).exists():
            publish(run, timezone.now())
            DispatchRun.end(run_id, Status.FINISHED)
