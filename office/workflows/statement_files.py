"""Making newly issued statements' PDFs and workbooks, a few at a time, whenever no run is under way.

Housekeeping starts it, and so it follows any issue, restore, upgrade or corrected code within seconds.
"""

from datetime import datetime

from django.utils import timezone

from dispatch.models.runs import DispatchRun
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
        return [0] if not _any_run_is_running() and statements_lacking_files(now).exists() else []

    return Job("statements' files", "office.tasks.statement_files.make_next_files", 0, pending, Lock.PREBUILDING_FILES)


def make_next_statement_files() -> None:
    from settlement.reports.statements.cached_files import prebuild_files  # here, so that a worker starts without it

    if locked_numbers(Lock.PREBUILDING_FILES) or _any_run_is_running():
        return
    with session_lock(Lock.PREBUILDING_FILES):
        now = timezone.now()
        if not (first := statements_lacking_files(now).first()):
            return
        for _ in prebuild_files(list(statements_lacking_files(now).filter(issue=first.issue)[:BATCH_SIZE]), now):
            if _any_run_is_running():
                return
    _job(now).enqueue()


def _any_run_is_running() -> bool:
    return any(model.objects.filter(status=Status.RUNNING).exists() for model in (DispatchRun, Run))
