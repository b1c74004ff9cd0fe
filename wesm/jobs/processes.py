"""Spreading work that needs no database over the machine's cores."""

import gc
import multiprocessing
import os
import signal
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from itertools import starmap
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")


def map_in_processes(
    work: Callable[..., Outcome], arguments: Iterable[tuple[Any, ...]], processes: int
) -> Iterator[Outcome]:
    """Yield results in order like `itertools.starmap`, but from a pool of processes.

    It takes only a few arguments ahead, since each may be large.
    """
    if processes < 2:
        yield from starmap(work, arguments)
        return
    # Spawned, since Polars' threads do not survive a fork.
    spawning = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(processes, spawning, _init_child, (tempfile.gettempdir(), gc.get_threshold())) as pool:
        for _ in range(processes):
            pool.submit(_start_early, work)
        futures: deque[Future[Outcome]] = deque()
        for each in arguments:
            futures.append(pool.submit(work, *each))
            if len(futures) > 2 * processes:
                yield futures.popleft().result()
        yield from (future.result() for future in futures)


def _start_early(work: Callable[..., Any]) -> None:
    """Do nothing. Being sent this starts a process and imports the work, while the first arguments are still made."""


def _init_child(scratch: str, gc_threshold: tuple[int, int, int]) -> None:
    """Take the parent's scratch folder and settings, leave Ctrl-C to it, and end when it does, even if it is killed."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    tempfile.tempdir = scratch
    gc.set_threshold(*gc_threshold)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
