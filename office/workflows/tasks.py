"""Starting, advancing, confirming, cancelling and retrying tasks.

Each step runs in one transaction under a lock, so a step delivered twice is done once.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict
from datetime import datetime
from typing import Any

from django.db import transaction

from dispatch.models.runs import DispatchRun
from office.models import Task
from wesm.changes.findings import Refused
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, user_message
from wesm.database.locks import Lock, try_lock
from wesm.jobs.queue import Job, Queue
from wesm.jobs.runs import BaseRun
from wesm.jobs.runs import Status as RunStatus

Status = Task.Status
SMALL_UPLOAD_BYTES = 10**6


@transaction.atomic
def start_task(kind: Task.Kind, title: str, details: dict[str, Any], user: Any, when: datetime, who: str = "") -> Task:
    who = who or user.get_username()
    task = Task.objects.create(kind=kind, title=title, details=details, user=user, started_by=who, started_at=when)
    job_of_task(task.pk).enqueue()
    return task


def job_of_task(number: int) -> Job:
    def pending() -> list[int]:
        working = Task.objects.filter(pk=number, status=Status.WORKING)
        idle = working.exclude(dispatch_run__status=RunStatus.RUNNING).exclude(settlement_run__status=RunStatus.RUNNING)
        return list(idle.values_list("pk", flat=True))

    function = "office.tasks.lifecycle.work_on"
    return Job(f"task {number}", function, number, pending, Lock.WORKING_ON_TASK, queue=_queue_of(number))


def _queue_of(number: int) -> Queue:
    """Return the queue for a task's next step. A dispatch's steps go with the dispatch, until it is time to settle."""
    task = Task.objects.defer("outcome").get(pk=number)
    if task.kind == Task.Kind.UPLOAD and task.details.get("size", math.inf) <= SMALL_UPLOAD_BYTES:
        return Queue.SMALL_UPLOADS
    dispatches = task.kind == Task.Kind.RUNS and task.details["dispatch"]
    if dispatches and not (task.dispatch_run_id and task.details["settle"]):
        return Queue.for_dispatch(Span.parse(task.details["span"]))
    return Queue.DEFAULT


@transaction.atomic
def advance_task(number: int, steps: Mapping[str, Callable[[Task], None]]) -> None:
    """Run the task's next step, which `steps` gives by its kind. A step sets the status."""
    working = Task.objects.filter(pk=number, status=Status.WORKING)
    if not try_lock(Lock.WORKING_ON_TASK, number) or (task := working.first()) is None:
        return
    try:
        with transaction.atomic():
            steps[task.kind](task)
    except Exception as error:
        task.refresh_from_db()
        task.status, task.failure = Status.FAILED, user_message(error)
        task.outcome = _refusal_outcome(error) if isinstance(error, Refused) else {}
    if working.select_for_update().exists():
        task.save()
    else:  # it was cancelled meanwhile
        transaction.set_rollback(True)


def _refusal_outcome(error: Refused) -> dict[str, Any]:
    faults = [(each.file, each.line, each.text) for each in error.faults]
    return {"faults": faults, "fault_count": error.count, "findings": [asdict(each) for each in error.faults]}


def wake_tasks_of_run(sender: type[BaseRun], number: int, **signal: Any) -> None:
    field = "dispatch_run" if sender is DispatchRun else "settlement_run"
    for task in Task.objects.filter(status=Status.WORKING, **{field: number}):
        job_of_task(task.pk).enqueue([task.pk])


@transaction.atomic
def cancel_task(task: Task, who: str) -> None:
    _change_status(task, (Status.WORKING, Status.READY), Status.CANCELLED)
    for run in task.runs:
        type(run).end(run.pk, RunStatus.CANCELLED, f"{who} cancelled it.")


@transaction.atomic
def retry_task(task: Task) -> None:
    """Queue a failed or cancelled task again.

    Runs that finished are kept, and the others are made afresh. An upload is validated again.
    """
    _change_status(task, (Status.FAILED, Status.CANCELLED), Status.WORKING)
    for field in ("dispatch_run", "settlement_run"):
        if (run := getattr(task, field)) and run.status != RunStatus.FINISHED:
            setattr(task, field, None)
    task.failure, task.outcome, task.dismissed = "", {}, False
    task.details.pop("confirmed", None)
    task.save()
    job_of_task(task.pk).enqueue()


@transaction.atomic
def confirm_task(task: Task, why: str = "") -> None:
    """Load an upload that has been checked."""
    _change_status(task, (Status.READY,), Status.WORKING)
    task.details |= {"confirmed": True, "why": why or task.details["why"]}
    task.save()
    job_of_task(task.pk).enqueue()


def dismiss_task(task: Task) -> None:
    Task.objects.filter(pk=task.pk).update(dismissed=True)


def _change_status(task: Task, allowed: tuple[str, ...], status: str) -> None:
    updated = Task.objects.filter(pk=task.pk, status__in=allowed).update(status=status)
    task.refresh_from_db()
    if not updated:
        raise WesmError(f"That cannot be done now: the task is {task.get_status_display().lower()}.")
