"""Making newly issued statements' PDFs and workbooks, a few at a time, whenever no run or zip is under way.

Housekeeping starts it, and so it follows any issue, restore, upgrade or corrected code within seconds.
"""

from datetime import datetime

from django.utils import timezone

from dispatch.models.runs import DispatchRun
from office.models import Task
from settlement.billing.file_cache import delete_stale_files, statements_lacking_files
from settlement.runs.models import Run
from wesm.database.locks import Lock, locked_numbers, session_lock
from wesm.jobs.queue import Job
from wesm.jobs.runs import Status

BATCH_SIZE = 5  # so that other tasks need not wait long


def maintain_statement_files(now: datetime) -> None:
    """Delete stale files, and queue the task if there are files to make and no worker is making them."""
    delete_stale_files(now)
    _job(now).wake_worker()


def _job(now: datetime) -> Job:
    def pending() -> list[int]:
        return [0] if not _other_work_is_under_way() and statements_lacking_files(now).exists() else []

    return Job("statements' files", "office.tasks.statement_files.make_next_files", 0, pending, Lock.PREBUILDING_FILES)


def make_next_statement_files() -> None:
    from settlement.reports.statements.cached_files import prebuild_files  # here, so that a worker starts without it

    if locked_numbers(Lock.PREBUILDING_FILES) or _other_work_is_under_way():
        return
    with session_lock(Lock.PREBUILDING_FILES):
        now = timezone.now()
        if not (first := statements_lacking_files(now).first()):
            return
        for _ in prebuild_files(list(statements_lacking_files(now).filter(issue=first.issue)[:BATCH_SIZE]), now):
            if _other_work_is_under_way():
                return
    _job(now).enqueue()


def _other_work_is_under_way() -> bool:
    """Somebody is waiting for a run or a zip, and nobody for these files."""
    zips = Task.objects.filter(kind=Task.Kind.DOCUMENTS, status=Task.Status.WORKING)
    return zips.exists() or any(each.objects.filter(status=Status.RUNNING).exists() for each in (DispatchRun, Run))
