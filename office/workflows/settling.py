"""Settling for a command, which waits for its run."""

from datetime import datetime

from django.db import transaction

from settlement.runs import running as settling
from settlement.runs.models import DayInputs, Purpose, Run
from wesm.core.calendar import PER_DAY, Span
from wesm.jobs.queue import Queue
from wesm.jobs.runs import Status, overlapping
from wesm.jobs.workers import EXTRA_WORKERS_MIN_SECONDS, ExtraWorkers
from wesm.registry.models import Registration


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
