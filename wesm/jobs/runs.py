"""The base model of dispatch runs and settlement runs: their status, span and handling of failure."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

import pgtrigger
from django.db import models, transaction
from django.dispatch import Signal
from django.utils import timezone

from wesm.core.calendar import Span
from wesm.core.errors import WesmError, user_message
from wesm.database.append_only import append_only
from wesm.database.connections import close_if_broken
from wesm.database.locks import Lock, locked_numbers, take_session_lock
from wesm.registry.parameters import rule_set_on

MAX_RUN_DAYS = 366
run_ended = Signal()  # with its `number`, in the transaction that ends it


class Status(models.TextChoices):
    RUNNING = "running"
    FINISHED = "finished"
    FAILED = "failed"
    CANCELLED = "cancelled"


class SpanModel(models.Model):
    first_interval = models.IntegerField()
    last_interval = models.IntegerField()

    class Meta:
        abstract = True

    @property
    def span(self) -> Span:
        return Span(self.first_interval, self.last_interval)


def overlapping(span: Span, prefix: str = "") -> models.Q:
    """Return a filter for `SpanModel` rows that overlap the span."""
    return models.Q(**{f"{prefix}first_interval__lte": span.last, f"{prefix}last_interval__gte": span.first})


class BaseRun(SpanModel):
    """The base model of a dispatch or settlement run.

    A run is marked finished last, and is permanent from then on. Nothing reads the results of an unfinished one.
    """

    id = models.BigAutoField("number", primary_key=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.RUNNING)
    started_by = models.TextField()
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    failure = models.TextField(blank=True)
    attended = models.BooleanField(default=False, help_text="A command waits for it, and it fails if that dies.")

    command_lock: ClassVar[Lock]

    class Meta:
        abstract = True
        triggers = append_only(pgtrigger.Q(old__status="finished"))

    def attach_to_command(self) -> None:
        """Mark the run as waited for by this process, which holds a lock on it until it exits.

        Call this in the transaction that creates the run.
        """
        take_session_lock(self.command_lock, self.pk)
        self.attended = True
        self.save(update_fields=["attended"])

    @classmethod
    def end(cls, number: int, status: Status, failure: str = "") -> None:
        running = cls._default_manager.filter(pk=number, status=Status.RUNNING)
        with transaction.atomic():
            if running.update(status=status, failure=failure, ended_at=timezone.now()):
                run_ended.send(cls, number=number)

    @classmethod
    @contextmanager
    def mark_failed_on_error(cls, number: int) -> Iterator[None]:
        """Mark the run as failed, with the reason, if the block raises. Only KeyboardInterrupt is raised again."""
        try:
            yield
        except KeyboardInterrupt:
            close_if_broken()
            cls.end(number, Status.FAILED, "It was interrupted.")
            raise
        except Exception as error:
            close_if_broken()
            cls.end(number, Status.FAILED, user_message(error))

    def check_finished(self) -> None:
        self.refresh_from_db()
        if self.status != Status.FINISHED:
            raise WesmError(f"{self} {'failed' if self.status == Status.FAILED else 'was cancelled'}. {self.failure}")


def fail_abandoned_runs() -> None:
    """Mark as failed each running run whose waiting command has died.

    Left to be resumed much later, a dispatch run would publish stale prices over newer ones.
    """
    for model in BaseRun.__subclasses__():
        running = set(model._default_manager.filter(status=Status.RUNNING, attended=True).values_list("pk", flat=True))
        for number in running and running - locked_numbers(model.command_lock):
            model.end(number, Status.FAILED, "Its command was interrupted.")


def check_run_span(span: Span) -> None:
    if (days := len(span.by_day())) > MAX_RUN_DAYS:
        raise WesmError(f"A run covers at most {MAX_RUN_DAYS} days, and {span} has {days:,}.")
    if not any(rule_set_on(day.first_day).intervals(day) for day in span.by_day()):
        raise WesmError(f"No hour ends within {span}, which is under the hourly rules.")
