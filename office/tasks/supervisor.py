"""Keeping a django-q2 cluster alive for each queue.

A worker that is killed while it waits for a task takes the lock of its cluster's queue with it, and the others then
wait for ever. So when any process of a cluster dies, that cluster is started afresh. Tasks are transactions, and
housekeeping finds what they left undone.
"""

import logging
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import cache

import psutil
from django.db import Error, connection, connections
from django.utils import timezone
from django_q.cluster import Cluster
from django_q.conf import Conf

from office.workflows.housekeeping import Housekeeper
from wesm.core.errors import user_message
from wesm.core.scratch import new_scratch_folder, remove_abandoned_scratch, temporary_files_in, touch_scratch_folder
from wesm.database.connections import close_if_broken
from wesm.jobs.broker import WakingBroker
from wesm.jobs.queue import Queue, announce_workers

HOUSEKEEPING_SECONDS = 4
POLL_SECONDS = 0.2
AFTER_RESTART_SECONDS = 0.5  # for PostgreSQL to free the dead workers' locks
NICE_INCREMENT, MAX_NICE = 10, 19


class QueueWorkers:
    """One queue's running cluster, with a scratch folder that goes with it, and so with a killed worker."""

    def __init__(self, queue: Queue, low_priority: bool) -> None:
        self.broker, self._undo = WakingBroker(queue.value, queue.workers), ExitStack()
        self.scratch = self._undo.enter_context(new_scratch_folder())
        handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
        self._cluster = Cluster(self.broker)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        connections.close_all()
        # The sentinel reads this once it is forked. django-q2's ALT_CLUSTERS would take a new Python for each cluster.
        Conf.WORKERS = queue.workers
        with temporary_files_in(self.scratch), suppress(RuntimeError):  # raised if it is killed as it starts
            self._cluster.start()
        self._processes: list[psutil.Process] = []
        with suppress(psutil.Error):
            sentinel = psutil.Process(self._cluster.sentinel.pid)
            self._processes = [sentinel, *sentinel.children()]
            for each in self._processes if low_priority else ():  # to leave the cores to pages and urgent tasks
                each.nice(min(each.nice() + NICE_INCREMENT, MAX_NICE))

    @property
    def is_alive(self) -> bool:
        return bool(self._processes) and all(map(_is_alive, self._processes))

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):  # macOS gives the second for dead processes
            os.killpg(self._cluster.sentinel.pid, signal.SIGKILL)
        self._cluster.sentinel.join()
        self._undo.close()


class Supervisor:
    """Runs each queue's workers, restarts them when one dies, and does the housekeeping.

    Polars' threads do not survive a fork, so no frame may be touched in its process.
    """

    def __init__(self, queues: Sequence[Queue], *, until_input_ends: bool) -> None:
        self._queues, self._workers = queues, dict[Queue, QueueWorkers]()
        self._until_input_ends = until_input_ends  # as it does when the command that started this one ends
        self._housekeeper, self._stopping = Housekeeper(), False
        self._announced_on: object = None  # the connection

    def run(self) -> None:
        _make_children_exit_with_parent()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._request_stop)
        try:
            self._supervise()
            self._finish_running_tasks()
        finally:
            for each in self._workers.values():
                each.kill()

    def _request_stop(self, *_: object) -> None:
        self._stopping = True
        for each in self._workers.values():
            each.broker.stop_taking()

    def _supervise(self) -> None:
        self._start_missing_workers()
        due = time.monotonic() + HOUSEKEEPING_SECONDS
        while not self._stopping:
            self._announce_workers()
            if select.select([sys.stdin] if self._until_input_ends else [], [], [], POLL_SECONDS)[0]:
                self._stopping = True
            elif not self._stopping and self._start_missing_workers():
                due = min(due, time.monotonic() + AFTER_RESTART_SECONDS)
            elif not self._stopping and time.monotonic() > due:
                self._run_housekeeping()
                due = time.monotonic() + HOUSEKEEPING_SECONDS

    def _start_missing_workers(self) -> bool:
        missing = [queue for queue in self._queues if not (queue in self._workers and self._workers[queue].is_alive)]
        for queue in missing:
            if dead := self._workers.pop(queue, None):
                dead.kill()
            self._workers[queue] = QueueWorkers(queue, low_priority=len(self._queues) > 1 and not queue.is_urgent)
            self._announced_on = object()
        return bool(missing)

    def _announce_workers(self) -> None:
        if self._announced_on is not connection.connection:
            with suppress(Error):  # housekeeping says what is wrong
                for queue in self._queues:
                    announce_workers(queue)
            self._announced_on = connection.connection

    def _finish_running_tasks(self) -> None:
        self._request_stop()
        time.sleep(POLL_SECONDS / 4)  # for a task that is being taken
        while any(each.broker.is_busy and each.is_alive for each in self._workers.values()):
            time.sleep(POLL_SECONDS)

    def _run_housekeeping(self) -> None:
        remove_abandoned_scratch()
        for each in self._workers.values():
            touch_scratch_folder(each.scratch)
        try:
            close_if_broken()
            self._housekeeper.run_once(timezone.now())
        except Exception as error:  # as while the database restarts; the next round may do better
            logging.getLogger(__name__).warning(user_message(error))


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@cache
def _make_children_exit_with_parent() -> None:
    """Make every forked process exit when this one does.

    Each forked process waits on a pipe that only this one can write to, and ends when that closes.
    """
    read_end, write_end = os.pipe()
    write_ends = [write_end]

    def exit_when_pipe_closes() -> None:
        os.read(read_end, 1)
        os._exit(1)

    def in_child() -> None:
        if write_ends:
            os.close(write_ends.pop())
        threading.Thread(target=exit_when_pipe_closes, daemon=True).start()

    os.register_at_fork(after_in_child=in_child)
