"""Making a settlement run: pin its days, then read, compute and store each in a task. It is marked finished last.

The trading day is the unit of work and of reuse. Each is stored in one transaction, under an advisory lock.
"""

from datetime import datetime

from django.db import transaction

from settlement.runs.computing import read_and_compute
from settlement.runs.models import DayInputs, Purpose, Run, RunDay, SettledDay
from settlement.runs.out_of_date import changed_pins, days_reached, first_input_day
from settlement.runs.pinning import Pinner
from settlement.runs.storing import store
from wesm.changes.log import latest_revision
from wesm.changes.models import Change
from wesm.core.calendar import PER_DAY, Span
from wesm.database.locks import Lock, take_shared_lock, try_lock
from wesm.jobs.queue import FINISH_UNIT, Job
from wesm.jobs.runs import Status, check_run_span
from wesm.jobs.workers import ExtraWorkers
from wesm.marketdata.missing_data import refuse_missing_data
from wesm.series.code_lookup import cache_code_lookups

LINES_PER_SECOND = 350_000  # roughly, for one core


def run_to_completion(run: Run, extra_workers: ExtraWorkers | None = None) -> Run:
    """Work on the run until it finishes, and return it. Raise if it fails."""
    with Run.mark_failed_on_error(run.pk):
        lines = len(run.days.all()[0].registration.content) * PER_DAY
        seconds = lines / LINES_PER_SECOND
        job_of(run).run_to_completion("Settling", "day", seconds_per_unit=seconds, extra_workers=extra_workers)
        finish_if_complete(run.pk)
    run.check_finished()
    return run


def start_run(
    span: Span, *, who: str, when: datetime, estimate_meters: bool = False, purpose: str = Purpose.BILLING
) -> Run:
    """Pin the inputs, and queue a task for each day that no earlier run has settled from the same ones."""
    check_run_span(span)
    with transaction.atomic():
        revision = latest_revision()
        pinner, days = _pin_span(span, estimate_meters)
        # Every day must see the same loads. Pinning can take seconds, so loads wait only while the pins are checked.
        take_shared_lock(Lock.COMMIT)
        if any(changed_pins(days_reached(days, Change.objects.filter(revision__gt=revision)))):
            revision = latest_revision()
            pinner, days = _pin_span(span, estimate_meters)
        return create_run(pinner.save_pins(days), revision, who=who, when=when, purpose=purpose)


@cache_code_lookups()
def _pin_span(span: Span, estimate_meters: bool) -> tuple[Pinner, list[DayInputs]]:
    refuse_missing_data(span, estimate_meters)
    pinner = Pinner()
    return pinner, pinner.pin_span(span, estimate_meters)


def create_run(days: list[DayInputs], revision: int, *, who: str, when: datetime, purpose: str) -> Run:
    """Start a run of these stored pins, which were current at the revision. Call this in a transaction."""
    first, last = days[0].first_interval, days[-1].last_interval
    run = Run.objects.create(
        first_interval=first,
        last_interval=last,
        purpose=purpose,
        started_by=who,
        started_at=when,
        revision=revision,
        first_input_day=first_input_day(days),
    )
    RunDay.objects.bulk_create(RunDay(run=run, inputs=day) for day in days)
    job_of(run).enqueue()
    finish_if_complete(run.pk)
    return run


def job_of(run: Run) -> Job:
    def pending() -> list[int]:
        days = DayInputs.objects.filter(runs=run, runs__status=Status.RUNNING, settled=None)
        return list(DayInputs.objects.filter(pk__in=days).order_by("first_interval").values_list("pk", flat=True))

    return Job(f"settlement run {run.pk}", f"{__name__}.settle_day", run.pk, pending, Lock.SETTLING_DAY)


def settle_day(run_id: int, inputs_id: int) -> None:
    """Settle and store one day of a run, as a queued task.

    Delivered twice, or to two workers at once, it settles the day once.
    """
    if not Run.objects.filter(pk=run_id, status=Status.RUNNING).exists():
        return
    if inputs_id == FINISH_UNIT:
        finish_if_complete(run_id)
        return
    with Run.mark_failed_on_error(run_id), transaction.atomic():
        if try_lock(Lock.SETTLING_DAY, inputs_id) and not SettledDay.objects.filter(pk=inputs_id).exists():
            inputs = DayInputs.objects.select_related("registration").get(pk=inputs_id)
            with cache_code_lookups():
                store(inputs, read_and_compute(inputs))
    # Another run may have been waiting for this very day.
    for waiting in Run.objects.filter(days=inputs_id, status=Status.RUNNING).values_list("pk", flat=True):
        finish_if_complete(waiting)


def finish_if_complete(run_id: int) -> None:
    if not DayInputs.objects.filter(runs=run_id, settled=None).exists():
        Run.end(run_id, Status.FINISHED)
