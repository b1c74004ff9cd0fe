"""The background task that runs dispatch, settlement, or one after the other."""

from datetime import datetime
from typing import Any

from django.utils import timezone

from dispatch.models.runs import PROJECTIONS, DispatchRun, RunKind
from dispatch.runs import running as dispatching
from office.models import Task, run_choice_error
from office.workflows.tasks import start_task
from settlement.runs import running as settling
from settlement.runs.models import Purpose
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.jobs.queue import Job
from wesm.jobs.runs import Status


def implied_options(kind: str) -> dict[str, bool]:
    """Return what choosing a kind of dispatch implies for `dispatch` and `settle`. Real time implies nothing."""
    if kind in PROJECTIONS:
        return {"dispatch": True, "settle": False}
    return {} if kind == RunKind.REAL_TIME else {"dispatch": True}


def queue_runs(
    span: Span,
    user: Any,
    when: datetime,
    *,
    dispatch: bool,
    settle: bool,
    losses: bool = True,
    estimate_meters: bool = False,
    purpose: str = Purpose.BILLING,
    kind: str = RunKind.REAL_TIME,
    who: str = "",
) -> Task:
    if cause := run_choice_error(dispatch=dispatch, settle=settle, kind=kind):
        raise WesmError(cause)
    steps = ["dispatch" if kind == RunKind.REAL_TIME else f"dispatch {kind}"] * dispatch + ["settle"] * settle
    title = f"{' and '.join(steps).capitalize()} {span}{', daily' if settle and purpose == Purpose.DAILY else ''}"
    options = {"kind": kind, "losses": losses, "estimate_meters": estimate_meters, "purpose": purpose}
    details = {"span": str(span), "dispatch": dispatch, "settle": settle, **options}
    return start_task(Task.Kind.RUNS, title, details, user, when, who)


def advance_runs(task: Task) -> None:
    """Start the task's next run, unless one is under way. The end of that run queues this step again."""
    wanted, who, now = task.details, task.started_by, timezone.now()
    span = Span.parse(wanted["span"])
    if wanted["dispatch"] and not task.dispatch_run:
        task.dispatch_run = dispatching.start_run(span, losses=wanted["losses"], kind=wanted["kind"], who=who, when=now)
    elif wanted["settle"] and not task.settlement_run and _runs_are_finished(task):
        options = {"estimate_meters": wanted["estimate_meters"], "purpose": wanted.get("purpose", Purpose.BILLING)}
        task.settlement_run = settling.start_run(span, **options, who=who, when=now)
    if _runs_are_finished(task) and (task.settlement_run or not wanted["settle"]):
        task.status = Task.Status.DONE


def _runs_are_finished(task: Task) -> bool:
    for run in task.runs:
        run.refresh_from_db()
        if run.status == Status.RUNNING:
            return False
        run.check_finished()
    return True


def job_of_run(run: Any) -> Job:
    return dispatching.job_of(run) if isinstance(run, DispatchRun) else settling.job_of(run)


def run_progress(run: Any) -> tuple[int, int]:
    """Return how many of the run's days are done, and how many it has."""
    result = "cleared" if isinstance(run, DispatchRun) else "settled"
    return run.days.filter(**{f"{result}__isnull": False}).count(), run.days.count()
