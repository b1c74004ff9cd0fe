"""Sharing short work among the cores by forking, which costs no start-up and copies no input."""

import gc
import os
import pickle
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, suppress
from typing import IO, Any, NoReturn, TypeVar

from django.db import connection

Share = TypeVar("Share")
Outcome = TypeVar("Outcome")

CAN_FORK = sys.platform == "linux"  # elsewhere, the system's libraries do not survive it


def gather_from_forks(work: Callable[[Share], Iterable[Outcome]], shares: Sequence[Share]) -> list[Outcome]:
    """Return what `work` yields for each share. This process does the first, and a forked one each of the others.

    The work may use neither the database nor Polars. A forked process that fails gives nothing, so the caller must be
    able to do what is left.
    """
    with ExitStack() as stack:
        pipes = [_fork(work, share, stack) for share in shares[1:]]
        outcomes = list(work(shares[0]))
        for pipe in filter(None, pipes):
            with suppress(EOFError, pickle.UnpicklingError):
                outcomes += pickle.load(pipe)
    return outcomes


def _fork(work: Callable[[Any], Iterable[Any]], share: Any, stack: ExitStack) -> IO[bytes] | None:
    read_end, write_end = os.pipe()
    pipe, parent = stack.enter_context(os.fdopen(read_end, "rb")), os.getpid()
    try:
        if not (child := os.fork()):
            pipe.close()
            _work_in_child(work, share, write_end, parent)
    except OSError:  # as when memory is short
        return None
    finally:
        os.close(write_end)
    stack.callback(os.waitpid, child, 0)
    stack.callback(os.kill, child, signal.SIGKILL)
    return pipe


def _work_in_child(work: Callable[[Any], Iterable[Any]], share: Any, write_end: int, parent: int) -> NoReturn:
    try:
        gc.freeze()  # or collecting the parent's garbage could remove its files
        if connection.connection and not connection.connection.closed:
            os.close(connection.connection.fileno())  # so that the parent's locks still end with the parent
        outcomes = []
        for outcome in work(share):
            outcomes.append(outcome)
            if os.getppid() != parent:
                break
        with os.fdopen(write_end, "wb") as pipe:
            pickle.dump(outcomes, pipe, pickle.HIGHEST_PROTOCOL)
    finally:
        os._exit(0)
