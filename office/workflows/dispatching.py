"""Dispatching for a command, which waits for its run."""

from datetime import datetime

from django.db import transaction

from dispatch.models.runs import DispatchRun, RunKind
from dispatch.runs import running as dispatching
from dispatch.runs.results import days_in_force
from wesm.core.calendar import PER_DAY, Span
from wesm.core.errors import WesmError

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
