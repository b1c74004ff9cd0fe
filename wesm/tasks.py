"""Work that is split into django-q2 tasks, and the command that waits for it."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

from django.conf import settings
from django_q.models import OrmQ
from django_q.tasks import async_task
from tqdm import tqdm

POLL_SECONDS = 0.05
# More workers take a second or two to start, so they pay only when this much work is left.
WORTH_HELPERS_SECONDS = 5


@dataclass(frozen=True)
class Job:
    """A task for each of a run's units of work.

    The task is called as `task(run, unit)`. It may be called twice, even at once, and must then do the work once.
    """

    name: str
    task: Callable[[int, int], None]
    run: int
    pending: Callable[[], list[int]]  # the units still to do, in order

    def enqueue(self) -> None:
        for unit in self.pending():
            async_task(f"{self.task.__module__}.{self.task.__name__}", self.run, unit, group=self.name)

    def work_through(self, doing: str, unit_name: str) -> None:
        """Work beside any workers until nothing is pending, which also picks up what a dead worker dropped."""
        pending, helpers = self.pending(), None
        with tqdm(desc=doing, total=len(pending), unit=unit_name, disable=None, leave=False) as progress:
            try:
                while pending:
                    for unit in pending[::-1]:  # workers take the queue from its head, so we meet them only once
                        started = time.monotonic()
                        self.task(self.run, unit)
                        pending = self.pending()
                        progress.update(progress.total - len(pending) - progress.n)
                        if not helpers and (time.monotonic() - started) * len(pending) > WORTH_HELPERS_SECONDS:
                            helpers = self._start_helpers()
                    time.sleep(POLL_SECONDS if pending else 0)
            finally:
                OrmQ.objects.filter(pk__in=[queued.pk for queued in self._queued()]).delete()
                if helpers:
                    helpers.communicate()  # closes their input, at which they stop

    def _queued(self) -> list[OrmQ]:
        return [queued for queued in OrmQ.objects.all() if queued.group() == self.name]

    def _start_helpers(self) -> "subprocess.Popen[bytes] | None":
        """Put the other cores to work, unless a running worker is already taking the tasks."""
        workers, queued = settings.Q_CLUSTER["workers"] - 1, self._queued()
        if not workers or not queued or any(task.lock.timestamp() > time.time() for task in queued):
            return None
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "wesm", "worker", "--until-input-ends"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env=os.environ | {"WESM_WORKERS": str(workers)},
        )
