"""A worker's periodic upkeep: requeue lost jobs, start timetables, expire files, and act on what is dated today.

It runs every few seconds. It must touch no Polars frame, since its process forks.
"""

from collections import Counter
from datetime import datetime, timedelta

from dispatch.models.runs import DispatchRun
from office.mail import outbox
from office.models import Task, TaskFilePart
from office.workflows.backups import backup_job
from office.workflows.credit import review_inputs, review_job
from office.workflows.runs import job_of_run
from office.workflows.statement_files import maintain_statement_files
from office.workflows.tasks import job_of_task
from office.workflows.timetables import start_due_timetables
from settlement.runs.models import Run
from wesm.changes.commits import under_commit_lock
from wesm.core.calendar import local_day
from wesm.jobs.queue import FINISH_UNIT, Job
from wesm.jobs.runs import Status, fail_abandoned_runs
from wesm.registry.direct_member_changes import apply_direct_member_changes, due_changes

MAX_REQUEUES = 10
WORKER_KEPT_DYING = "Its worker stopped again and again, perhaps for want of memory."
FAILED_REVIEW_DELAY = timedelta(minutes=10)
FILE_RETENTION = timedelta(days=7)


class Housekeeper:
    def __init__(self) -> None:
        self._requeues: Counter[tuple[str, int]] = Counter()
        self._reviews_queued: tuple[str, int, datetime] | None = None  # on which inputs, how often, and when last

    def run_once(self, now: datetime) -> None:
        fail_abandoned_runs()
        for run in (*DispatchRun.objects.filter(status=Status.RUNNING), *Run.objects.filter(status=Status.RUNNING)):
            if not self._requeue_lost_units(job_of_run(run), FINISH_UNIT):
                type(run).end(run.pk, Status.FAILED, WORKER_KEPT_DYING)
        working = Task.objects.filter(status=Task.Status.WORKING)
        for number in working.values_list("pk", flat=True):
            if not self._requeue_lost_units(job_of_task(number)):
                working.filter(pk=number).update(status=Task.Status.FAILED, failure=WORKER_KEPT_DYING)
        start_due_timetables(now)
        expired = Task.objects.filter(started_at__lt=now - FILE_RETENTION).exclude(status=Task.Status.WORKING)
        expired.filter(status=Task.Status.READY).update(status=Task.Status.CANCELLED)
        TaskFilePart.objects.filter(task__in=expired).delete()
        if due_changes(local_day(now)).exists():
            with under_commit_lock():
                apply_direct_member_changes(local_day(now))
        self._queue_review(now)
        outbox.queue_sending(now)
        maintain_statement_files(now)
        backup_job(now).wake_worker()

    def _queue_review(self, now: datetime) -> None:
        """Queue it while it is older than its inputs. One that keeps failing is tried less often."""
        if (job := review_job(local_day(now))).orphaned_units():
            inputs = review_inputs(local_day(now))
            earlier, count, last = self._reviews_queued or ("", 0, now)
            count = count if earlier == inputs else 0
            if count < MAX_REQUEUES or now - last > FAILED_REVIEW_DELAY:
                job.enqueue()
                self._reviews_queued = inputs, count + 1, now

    def _requeue_lost_units(self, job: Job, *fallback_units: int) -> bool:
        """Queue again what a dead worker left undone. Return False if that has happened too often."""
        orphaned = job.orphaned_units(fallback_units)
        self._requeues.update((job.name, unit) for unit in orphaned)
        job.enqueue(orphaned)
        return not any(self._requeues[job.name, unit] % MAX_REQUEUES == 0 for unit in orphaned)
