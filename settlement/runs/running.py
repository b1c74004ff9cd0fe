"""A run's life: it is started, each of its days is settled by a task, and it is marked finished last."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from settlement.runs.computing import compute
from settlement.runs.gaps import refuse_gaps
from settlement.runs.models import DayInputs, Run, RunDay, SettledDay
from settlement.runs.pinning import current_inputs, saved
from settlement.runs.storing import store
from wesm.calendar import PER_DAY, Span
from wesm.database.locks import Lock, hold_shared, try_to_hold
from wesm.errors import WesmError
from wesm.failures import in_plain_words
from wesm.tasks import Job

LONGEST_RUN_DAYS = 366
LINES_A_SECOND = 250_000  # roughly, for one core


def settle_span(span: Span, *, who: str, when: datetime, estimate_meters: bool = False) -> Run:
    """Make a run and see it through, whether or not a worker is running."""
    run = start_run(span, who=who, when=when, estimate_meters=estimate_meters)
    try:
        lines = len(run.days.all()[0].registration.rows) * PER_DAY
        job_of(run).work_through("Settling", "day", seconds_a_unit=lines / LINES_A_SECOND)
    except KeyboardInterrupt:
        _end(run.pk, Run.Status.FAILED, "It was interrupted.")
        raise
    _finish_if_complete(run.pk)
    run.refresh_from_db()
    if run.status != Run.Status.FINISHED:
        raise WesmError(f"{run} failed. {run.failure}")
    return run


def start_run(span: Span, *, who: str, when: datetime, estimate_meters: bool = False) -> Run:
    """Pin the inputs, and queue a task for each day that no earlier run has settled from the same ones."""
    if len(span.by_day()) > LONGEST_RUN_DAYS:
        raise WesmError(f"A run covers at most {LONGEST_RUN_DAYS} days, and {span} has {len(span.by_day()):,}.")
    with transaction.atomic():
        hold_shared(Lock.LOADING)  # so that every day sees the same loads
        days = [saved(day) for day in current_inputs(span, estimate_meters)]
        settled = set(SettledDay.objects.filter(inputs__in=days).values_list("pk", flat=True))
        refuse_gaps([day for day in days if day.pk not in settled])
        run = Run.objects.create(first_interval=span.first, last_interval=span.last, started_by=who, started_at=when)
        RunDay.objects.bulk_create(RunDay(run=run, inputs=day) for day in days)
        job_of(run).enqueue()
        _finish_if_complete(run.pk)
    return run


def job_of(run: Run) -> Job:
    def pending() -> list[int]:
        days = DayInputs.objects.filter(runs=run, runs__status=Run.Status.RUNNING, settled=None)
        return list(DayInputs.objects.filter(pk__in=days).order_by("first_interval").values_list("pk", flat=True))

    return Job(f"settlement run {run.pk}", settle_day, run.pk, pending)


def settle_day(run_id: int, inputs_id: int) -> None:
    """The task. Delivered twice, or to two workers at once, it settles the day once."""
    if not Run.objects.filter(pk=run_id, status=Run.Status.RUNNING).exists():
        return
    try:
        with transaction.atomic():
            if try_to_hold(Lock.SETTLING_DAY, inputs_id) and not SettledDay.objects.filter(pk=inputs_id).exists():
                inputs = DayInputs.objects.select_related("registration").get(pk=inputs_id)
                store(inputs, compute(inputs))
    except Exception as error:
        _end(run_id, Run.Status.FAILED, in_plain_words(error))
        return
    # Another run may have been waiting for this very day.
    for waiting in Run.objects.filter(days=inputs_id, status=Run.Status.RUNNING).values_list("pk", flat=True):
        _finish_if_complete(waiting)


def _finish_if_complete(run_id: int) -> None:
    if not DayInputs.objects.filter(runs=run_id, settled=None).exists():
        _end(run_id, Run.Status.FINISHED)


def _end(run_id: int, status: Run.Status, failure: str = "") -> None:
    Run.objects.filter(pk=run_id, status=Run.Status.RUNNING).update(
        status=status, failure=failure, ended_at=timezone.now()
    )
