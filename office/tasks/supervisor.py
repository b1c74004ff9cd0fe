"""Keeping a django-q2 cluster alive for each queue.

A worker that is killed while it waits for a task takes the lock of the cluster's queue with it, and every other worker
then waits for ever. So when any process dies, the clusters are started afresh. Tasks are transactions, so that
loses nothing.
"""

import logging
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache

import psutil
from django.db import Error, connections
from django.utils import timezone
from django_q.brokers import get_broker
from django_q.cluster import Cluster
from django_q.conf import Conf
from django_q.models import OrmQ

from office.workflows.housekeeping import Housekeeper
from wesm.core.errors import user_message
from wesm.core.scratch import remove_abandoned_scratch, use_scratch_folder
from wesm.database.connections import close_if_broken
from wesm.jobs.queue import Queue

HOUSEKEEPING_SECONDS = 4
POLL_SECONDS = 0.2
NICE_INCREMENT, MAX_NICE = 10, 19


class Supervisor:
    """Runs the worker clusters, restarts them when a process dies, and does the housekeeping.

    Polars' threads do not survive a fork, so no frame may be touched in its process.
    """

    def __init__(self, queues: Sequence[Queue], *, until_input_ends: bool) -> None:
        self._queues = queues
        self._until_input_ends = until_input_ends  # as it does when the command that started this one ends
        self._housekeeper, self._stopping = Housekeeper(), False

    def run(self) -> None:
        _make_children_exit_with_parent()
        while not self._stopping:
            with use_scratch_folder():  # which goes with the clusters, and so with a killed worker
                self._run_clusters()

    def _run_clusters(self) -> None:
        clusters = {queue: Cluster(get_broker(queue.value)) for queue in self._queues}
        connections.close_all()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._request_stop)
        trees = [_start_cluster(cluster, queue.workers) for queue, cluster in clusters.items()]
        if len(clusters) > 1:
            _lower_priority(tree for queue, tree in zip(clusters, trees, strict=True) if not queue.is_urgent)
        processes = [process for tree in trees for process in tree]
        self._wait_for_stop_or_death(processes)
        if self._stopping and all(map(_is_alive, processes)) and not (self._until_input_ends and _queue_is_empty()):
            _finish_running_tasks(list(clusters.values()))
        for cluster, tree in zip(clusters.values(), trees, strict=True):
            _kill_cluster(tree)
            cluster.sentinel.join()

    def _request_stop(self, *_: object) -> None:
        self._stopping = True

    def _wait_for_stop_or_death(self, processes: list[psutil.Process]) -> None:
        due = time.monotonic() + HOUSEKEEPING_SECONDS
        while not self._stopping and all(map(_is_alive, processes)):
            if select.select([sys.stdin] if self._until_input_ends else [], [], [], POLL_SECONDS)[0]:
                self._stopping = True
            elif time.monotonic() > due:
                self._run_housekeeping()
                due = time.monotonic() + HOUSEKEEPING_SECONDS

    def _run_housekeeping(self) -> None:
        remove_abandoned_scratch()
        try:
            close_if_broken()
            self._housekeeper.run_once(timezone.now())
        except Exception as error:  # as while the database restarts; the next round may do better
            logging.getLogger(__name__).warning(user_message(error))


def _start_cluster(cluster: Cluster, workers: int) -> list[psutil.Process]:
    """Start the cluster, and return its process tree: the sentinel, and then the sentinel's children."""
    # The sentinel reads this once it is forked. django-q2's ALT_CLUSTERS would take a new Python for each cluster.
    Conf.WORKERS = workers
    cluster.start()
    sentinel = psutil.Process(cluster.sentinel.pid)
    return [sentinel, *sentinel.children()]


def _lower_priority(trees: Iterable[list[psutil.Process]]) -> None:
    """Make long work leave the cores to pages and urgent tasks whenever those want them."""
    for tree in trees:
        for process in tree:
            with suppress(psutil.Error):
                process.nice(min(process.nice() + NICE_INCREMENT, MAX_NICE))


def _finish_running_tasks(clusters: list[Cluster]) -> None:
    for cluster in clusters:  # all at once, or one would take new tasks while another finished
        cluster.stop_event.set()
    for cluster in clusters:
        cluster.sentinel.join()


def _queue_is_empty() -> bool:
    """Return whether no task is queued or running. A task stays in the queue until it is done."""
    with suppress(Error):
        return not OrmQ.objects.exists()
    return False


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _kill_cluster(tree: list[psutil.Process]) -> None:
    sentinel, replacements = tree[0], []
    with suppress(psutil.NoSuchProcess):
        sentinel.suspend()
        replacements = sentinel.children()
    for process in (*tree, *replacements):
        with suppress(psutil.NoSuchProcess):
            process.kill()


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
