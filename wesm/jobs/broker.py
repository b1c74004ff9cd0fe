"""A django-q2 broker for messages that only wake a worker. What is left to do is read from the database.

django-q2's own takes tasks in no order, takes more than it has workers for, and hides a dead worker's for a long time.
"""

import multiprocessing
import os
import time
from typing import Any

from django_q.brokers.orm import ORM
from django_q.conf import Conf

from wesm.database.connections import close_if_broken, fetch_rows

TAKE_OLDEST = """
DELETE FROM django_q_ormq
WHERE id = (SELECT id FROM django_q_ormq WHERE key = %s ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED)
RETURNING id, payload
"""


class WakingBroker(ORM):
    """It hands over the oldest message, once a worker is free, and forgets it. Make it before its cluster forks."""

    def __init__(self, queue: str, workers: int) -> None:
        super().__init__(queue)
        self._places, self._busy = multiprocessing.Value("i", workers), multiprocessing.Value("i", 0)

    @property
    def is_busy(self) -> bool:
        return self._busy.get_obj().value > 0  # without the lock, which a killed process may hold

    def stop_taking(self) -> None:
        self._places.get_obj().value = 0

    def ping(self) -> bool:
        """Make the cluster a process group, to be killed as one. Its sentinel calls this before it forks."""
        os.setpgid(0, 0)
        return True

    def dequeue(self) -> list[Any] | None:
        close_if_broken()
        if self._busy.value < self._places.value and (taken := fetch_rows(TAKE_OLDEST, self.list_key)):
            self._add_busy(1)
            return taken
        time.sleep(Conf.POLL)
        return None

    def acknowledge(self, task_id: int) -> None:
        self._add_busy(-1)

    fail = acknowledge

    def _add_busy(self, count: int) -> None:
        with self._busy.get_lock():
            self._busy.value += count
