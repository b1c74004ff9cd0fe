"""The background task that runs dispatch, settlement, or one after the other."""

from datetime import datetime
from typing import Any

from django.utils import timezone

from dispatch.models.runs import PROJECTIONS, DispatchRun, RunKind
from dispatch.runs import running as dispatching
from office.models import Task, why_not_run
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
    if cause := why_not_run(dispatch=dispatch, settle=settle, kind=kind):
        raise WesmError(cause)
    title = " and ".join(
        ["dispatch" if kind == RunKind.REAL_TIME else f"dispatch {kind}"] * dispatch + ["settle"] * settle
    ).capitalize()
    details = {
        "span": str(span),
        "dispatch": dispatch,
        "settle": settle,
        "kind": kind,
        "losses": losses,
        "estimate_meters": estimate_meters,
        "purpose": purpose,
    }
    return start_task(
        Task.Kind.RUNS,
        f"{title} {span}{', daily' if settle and purpose == Purpose.DAILY else ''}",
        details,
        user,
        when,
        who,
    )


def advance_runs(task: Task) -> None:
    """Start the task's next run, unless one is under way. The end of that run queues this step again."""
    asked, who, now = task.details, task.started_by, timezone.now()
    span = Span.parse(asked["span"])
    if asked["dispatch"] and not task.dispatch_run:
        task.dispatch_run = dispatching.start_run(span, losses=asked["losses"], kind=asked["kind"], who=who, when=now)
    elif asked["settle"] and not task.settlement_run and _all_finished(task):
        options = {"estimate_meters": asked["estimate_meters"], "purpose": asked.get("purpose", Purpose.BILLING)}
        task.settlement_run = settling.start_run(span, **options, who=who, when=now)
    if _all_finished(task) and (task.settlement_run or not asked["settle"]):
        task.status = Task.Status.DONE


def _all_finished(task: Task) -> bool:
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
    done = (
        run.days.filter(cleared__isnull=False)
        if isinstance(run, DispatchRun)
        else run.days.filter(settled__isnull=False)
    )
    return done.count(), run.days.count()
