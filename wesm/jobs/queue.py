"""Work that is split into django-q2 tasks, and the command that waits for it."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from django.conf import settings
from django.utils.module_loading import import_string
from django_q.models import OrmQ
from django_q.tasks import async_task
from tqdm import tqdm

from wesm.core.calendar import PER_HOUR, Span
from wesm.database.connections import close_if_broken
from wesm.database.locks import Lock, locked_numbers, numbers_of_holders, take_shared_session_lock
from wesm.jobs.workers import EXTRA_WORKERS_MIN_SECONDS, ExtraWorkers

POLL_SECONDS = 0.05
FINISH_UNIT = 0  # the unit of a run whose days are all done


class Queue(StrEnum):
    """A django-q2 queue. Each has workers of its own, since an urgent task cannot interrupt a running one."""

    DEFAULT = "wesm"  # where django-q2 puts a task that names no queue
    DISPATCH = "dispatch"
    REAL_TIME = "real-time"  # dispatch of up to an hour, which must not wait for a long dispatch either
    SMALL_UPLOADS = "small-uploads"  # such as offers, whose gate will not wait for a month to be settled

    @classmethod
    def for_dispatch(cls, span: Span) -> "Queue":
        return cls.REAL_TIME if len(span) <= PER_HOUR else cls.DISPATCH

    @property
    def is_urgent(self) -> bool:
        return self in (Queue.REAL_TIME, Queue.SMALL_UPLOADS)

    @property
    def workers(self) -> int:
        # An interval and its hour-ahead projection fall due together.
        return {Queue.REAL_TIME: 2, Queue.SMALL_UPLOADS: 1}.get(self, settings.Q_CLUSTER["workers"])


class QueuedTask(NamedTuple):
    pk: int
    queue: str
    group: str | None
    queued_at: datetime


def queued_tasks() -> list[QueuedTask]:
    """Return those that no worker has taken."""
    return [QueuedTask(x.pk, x.key, x.group(), x.task.get("started", x.lock)) for x in OrmQ.objects.all()]


def announce_workers(queue: Queue) -> None:
    """Let every machine see that this process runs the queue's workers, until its connection ends."""
    take_shared_session_lock(Lock.SERVING_QUEUE, queue.workers * len(Queue) + list(Queue).index(queue))


def workers_by_queue() -> Counter[Queue]:
    counts = Counter[Queue]()
    for number in numbers_of_holders(Lock.SERVING_QUEUE):
        workers, position = divmod(number, len(Queue))
        counts[list(Queue)[position]] += workers
    return counts


@dataclass(frozen=True)
class Job:
    """A task for each of a run's units of work.

    The task is called as `task(run, unit)`. It may be called twice, even at once, and must then do the work once.
    """

    name: str
    task: str  # a function's dotted path, which the queue stores, and so which must stay in later releases
    run: int
    pending: Callable[[], list[int]]  # the units still to do, in order
    lock: Lock  # held under a unit's number while it is worked on
    sequential: bool = False  # a unit may need the one before it
    queue: Queue = Queue.DEFAULT

    def enqueue(self, units: list[int] | None = None) -> None:
        for unit in self.pending() if units is None else units:
            async_task(self.task, self.run, unit, group=self.name, cluster=self.queue.value)

    def wake_worker(self) -> None:
        """Queue what is pending, unless it is queued or being worked on already."""
        self.enqueue(self.orphaned_units())

    def orphaned_units(self, otherwise: Sequence[int] = ()) -> list[int]:
        """Return the pending units that nobody is working on and no task waits for, as after a worker's death.

        A worker holds its unit's lock, which PostgreSQL frees when that process dies.
        """
        if not (pending := self.pending() or otherwise) or self._queued_tasks():
            return []
        busy = locked_numbers(self.lock, by_others=True)
        return [unit for unit in (pending[:1] if self.sequential else pending) if unit not in busy]

    def run_to_completion(
        self, description: str, unit_name: str, *, seconds_per_unit: float, extra_workers: ExtraWorkers | None = None
    ) -> None:
        """Work beside any workers until nothing is pending, which also picks up what a dead worker left."""
        pending = self.pending()
        total = len(pending)
        with extra_workers or ExtraWorkers(self.queue) as extra_workers:
            is_long = total > 1 and seconds_per_unit * total > EXTRA_WORKERS_MIN_SECONDS
            is_shared = is_long and (workers_by_queue()[self.queue] > 0 or extra_workers.start())
            try:
                with tqdm(desc=description, total=total, unit=unit_name, disable=None, leave=False) as progress:
                    while pending:
                        # Workers take the queue from its head. We go on from the middle, as a day helps with the next.
                        middle = len(pending) // 2 if is_shared and not self.sequential else 0
                        for unit in pending[middle:] + pending[:middle][::-1]:
                            import_string(self.task)(self.run, unit)
                            progress.update(total - len(self.pending()) - progress.n)
                        if pending := self.pending():
                            time.sleep(POLL_SECONDS)
            finally:
                close_if_broken()
                OrmQ.objects.filter(pk__in=[queued.pk for queued in self._queued_tasks()]).delete()

    def _queued_tasks(self) -> list[QueuedTask]:
        return [each for each in queued_tasks() if each.group == self.name]
