"""Making newly issued statements' PDFs and workbooks, a few at a time, whenever no run is under way.

Housekeeping starts it, and so it follows any issue, restore, upgrade or corrected code within seconds.
"""

from datetime import datetime

from django.utils import timezone

from dispatch.models.runs import DispatchRun
from settlement.billing.kept_files import forget_old_files, to_make_ahead
from settlement.runs.models import Run
from wesm.database.locks import Lock, held, holding
from wesm.jobs.queue import Job
from wesm.jobs.runs import Status

STATEMENTS_A_TASK = 5  # so that other tasks need not wait long


def maintain_statement_files(now: datetime) -> None:
    """Forget old files, and queue the task if there are files to make and nobody is at it."""
    forget_old_files(now)
    job = _job(now)
    job.enqueue(job.dropped())


def _job(now: datetime) -> Job:
    def pending() -> list[int]:
        return [0] if not _any_run_is_running() and to_make_ahead(now).exists() else []

    return Job("statements' files", "office.tasks.statement_files.make_next_files", 0, pending, Lock.MAKING_FILES_AHEAD)


def make_next_statement_files() -> None:
    from settlement.reports.statements.keeping import make_ahead  # here, so that a worker starts without it

    if held(Lock.MAKING_FILES_AHEAD) or _any_run_is_running():
        return
    with holding(Lock.MAKING_FILES_AHEAD):
        now = timezone.now()
        if not (first := to_make_ahead(now).first()):
            return
        for _ in make_ahead(list(to_make_ahead(now).filter(issue=first.issue)[:STATEMENTS_A_TASK]), now):
            if _any_run_is_running():
                return
    _job(now).enqueue()


def _any_run_is_running() -> bool:
    return any(model.objects.filter(status=Status.RUNNING).exists() for model in (DispatchRun, Run))
