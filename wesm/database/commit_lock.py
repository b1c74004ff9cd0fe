"""Optimistic concurrency: changes to the data commit one at a time, under a lock that none of them holds for long.

A load, a withdrawal or a confirmation does all its work first, in its transaction. Then it takes the commit lock,
checks that what it read is unchanged, and commits. After a write conflict it is rolled back and retried.
"""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from django.db import DatabaseError, IntegrityError, OperationalError, connection, transaction
from psycopg.errors import DeadlockDetected

from wesm.database.locks import (
    Lock,
    current_lock_timeout,
    is_blocking_holder_of,
    is_lock_skipped,
    is_lock_timeout,
    lock_timeout,
    take_lock,
    take_shared_lock,
)

# After these, the work holds the commit lock from its start, so that it is sure to end.
OPTIMISTIC_ATTEMPTS = 4
# Far less than PostgreSQL's `deadlock_timeout`, so that the lock's holder is not the one to be aborted.
LOCK_POLL_SECONDS = 0.1

Result = TypeVar("Result")


class WriteConflict(Exception):
    """Another transaction has changed what the work read, or is blocked by it."""


class WriteAttempt:
    """One attempt at a piece of work, in one transaction."""

    def __init__(self, dry_run: bool = False, shared: bool = False) -> None:
        self.dry_run = dry_run
        self.acquire_lock = partial(take_shared_lock if shared else take_lock, Lock.COMMIT)
        self.submissions: set[int] = set()  # the numbers of those that this attempt has stored
        self.withdrawals: set[int] = set()  # and of those that it has withdrawn
        self._conditions: list[Callable[[], bool]] = []
        self._deferred_steps: list[Callable[[], object]] = []
        self._has_lock, self._last_polled = False, time.monotonic()

    def require(self, condition: Callable[[], bool]) -> None:
        """Add a condition that must be true under the commit lock."""
        self._conditions.append(condition)

    def require_unchanged(self, read: Callable[[], object]) -> None:
        """Require `read` to return the same under the commit lock. The work's own changes must not affect it."""
        seen = read()
        self.require(lambda: read() == seen)

    def before_commit(self, step: Callable[[], object]) -> None:
        """Run a short step under the commit lock, because others change the same rows. A dry run skips it."""
        if self._has_lock:
            step()
        else:
            self._deferred_steps.append(step)

    def abort_if_blocking(self) -> None:
        """Raise `WriteConflict` if the lock's holder, and so everybody, waits for our rows. Long work calls this."""
        if time.monotonic() - self._last_polled >= LOCK_POLL_SECONDS and not is_lock_skipped(Lock.COMMIT):
            if is_blocking_holder_of(Lock.COMMIT):
                raise WriteConflict
            self._last_polled = time.monotonic()

    def has_conflict(self) -> bool:
        return not (self._has_lock or all(condition() for condition in self._conditions))

    def take_commit_lock(self) -> None:
        """Take the lock until the transaction ends, or raise `WriteConflict`. The work may call it early."""
        if self._has_lock or self.dry_run:
            return
        if not is_lock_skipped(Lock.COMMIT):
            connection.check_constraints()  # now and not at the commit, since for a month it takes seconds
            _take_unless_blocking(self.acquire_lock)
            if self.has_conflict():
                raise WriteConflict
        self._has_lock = True
        for step in self._deferred_steps:
            step()


def retry_on_conflict(work: Callable[[WriteAttempt], Result], *, dry_run: bool = False, shared: bool = False) -> Result:
    """Do the work in a transaction, retrying after a write conflict, and return its result.

    A dry run is rolled back. Work that only needs the data to stay as it is may take the commit lock `shared`.
    """
    for _ in range(OPTIMISTIC_ATTEMPTS):
        attempt = WriteAttempt(dry_run, shared)
        try:
            return _run_attempt(work, attempt)
        except DatabaseError as error:
            if not (isinstance(error, IntegrityError) or isinstance(error.__cause__, DeadlockDetected)):
                raise
        except Exception as error:  # a validation error, too, may come from reading data while it changed
            if not (isinstance(error, WriteConflict) or attempt.has_conflict()):
                raise
        _wait_until_lock_is_free()
    with transaction.atomic():
        (attempt := WriteAttempt(dry_run, shared)).acquire_lock()
        return _run_attempt(work, attempt)


def _run_attempt(work: Callable[[WriteAttempt], Result], attempt: WriteAttempt) -> Result:
    with transaction.atomic():
        result = work(attempt)
        attempt.take_commit_lock()
        transaction.set_rollback(attempt.dry_run)
    return result


def _wait_until_lock_is_free() -> None:
    """Wait until the lock is free. An attempt that began before its holder committed would conflict again."""
    with suppress(WriteConflict), transaction.atomic():
        _take_unless_blocking(partial(take_shared_lock, Lock.COMMIT))
        transaction.set_rollback(True)  # which frees it, inside a longer transaction too


def _take_unless_blocking(acquire: Callable[[], None]) -> None:
    """Wait for the commit lock, but raise `WriteConflict` if its holder waits for a row that we have changed."""
    started, timeout = time.monotonic(), current_lock_timeout()
    while not is_blocking_holder_of(Lock.COMMIT):
        try:
            with lock_timeout(LOCK_POLL_SECONDS):
                acquire()
            return
        except OperationalError as error:
            if not is_lock_timeout(error) or 0 < timeout < time.monotonic() - started:
                raise
    raise WriteConflict
