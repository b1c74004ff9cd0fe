"""Dispatching and settling for a command, which waits for its run."""

from datetime import datetime

from django.db import transaction

from dispatch.models.runs import DispatchRun, RunKind
from dispatch.runs import running as dispatching
from dispatch.runs.results import days_in_force
from settlement.runs import running as settling
from settlement.runs.models import DayInputs, Purpose, Run
from wesm.core.calendar import PER_DAY, Span
from wesm.core.errors import WesmError
from wesm.jobs.queue import Queue
from wesm.jobs.runs import Status, overlapping
from wesm.jobs.workers import EXTRA_WORKERS_MIN_SECONDS, ExtraWorkers
from wesm.registry.models import Registration

SECONDS_PER_INTERVAL = 0.02  # roughly, on the smallest grid


def dispatch_span(
    span: Span, *, who: str, when: datetime, losses: bool = True, kind: str = RunKind.REAL_TIME, pricing_error: str = ""
) -> DispatchRun:
    """Start a dispatch run and work on it until it finishes, whether or not a worker is running."""
    with transaction.atomic():
        run = dispatching.start_run(span, who=who, when=when, losses=losses, kind=kind, pricing_error=pricing_error)
        run.attach_to_command()
    with DispatchRun.mark_failed_on_error(run.pk):
        seconds_per_day = min(len(run.span), PER_DAY) * SECONDS_PER_INTERVAL
        dispatching.job_of(run).run_to_completion("Dispatching", "day", seconds_per_unit=seconds_per_day)
        dispatching.finish_if_complete(run.pk)
    run.check_finished()
    return run


def correct_prices(span: Span, reason: str, *, who: str, when: datetime) -> DispatchRun:
    """Issue a pricing error notice, and re-run on the inputs in force (§5.3)."""
    if not reason.strip():
        raise WesmError("A pricing error notice needs its reason.")
    losses = {day.run.losses for day, _ in days_in_force(span, prices=False)}
    if len(losses) > 1:
        raise WesmError(f"Part of {span} was dispatched with losses and part without. Give each part its own notice.")
    return dispatch_span(span, who=who, when=when, losses=losses.pop(), pricing_error=reason.strip())


def settle_span(
    span: Span, *, who: str, when: datetime, estimate_meters: bool = False, purpose: str = Purpose.BILLING
) -> Run:
    """Start a settlement run and work on it until it finishes, whether or not a worker is running."""
    with ExtraWorkers(Queue.DEFAULT) as extra_workers:
        if _estimated_seconds(span) > EXTRA_WORKERS_MIN_SECONDS:
            extra_workers.spawn()  # while the days are pinned
        with transaction.atomic():
            run = settling.start_run(span, who=who, when=when, estimate_meters=estimate_meters, purpose=purpose)
            if Run.objects.filter(pk=run.pk, status=Status.RUNNING).exists():
                run.attach_to_command()
        return settling.run_to_completion(run, extra_workers)


def _estimated_seconds(span: Span) -> float:
    """Return about how long one core would take over the days that have never been pinned."""
    pinned = DayInputs.objects.filter(overlapping(span)).values("first_interval").distinct().count()
    return (len(span) - pinned * PER_DAY) * Registration.objects.on(span.first_day).count() / settling.LINES_PER_SECOND
