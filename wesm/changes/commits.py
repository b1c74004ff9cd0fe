"""Optimistic concurrency: changes to the data commit one at a time, under a lock that none of them holds for long.

A load, a withdrawal or a confirmation does all its work first, in its transaction. Then it takes the commit lock,
asks the change log whether what it read has moved, and commits. After a write conflict it is rolled back and retried.
An edit of one record is short, so it holds the lock throughout.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from typing import TypeVar

from django.db import DatabaseError, IntegrityError, OperationalError, transaction
from django.db.models import Max, Model
from psycopg.errors import DeadlockDetected

from wesm.changes.log import check_constraints, latest_revision, narrow_reach, number_changes
from wesm.changes.models import Change, ChangeQuerySet
from wesm.database.locks import (
    Lock,
    current_lock_timeout,
    is_blocking_holder_of,
    is_lock_skipped,
    is_lock_timeout,
    lock_timeout,
    skip_lock,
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

    def __init__(self, dry_run: bool = False, shared: bool = False, has_lock: bool = False) -> None:
        self.dry_run = dry_run
        seen = Change.objects.aggregate(revision=Max("revision", default=0), entry=Max("pk", default=0))
        self.revision: int = seen["revision"]
        self._entry_before = self._narrowed_entry = seen["entry"]
        self._acquire_lock = partial(take_shared_lock if shared else take_lock, Lock.COMMIT)
        self.submissions: set[int] = set()  # the numbers of those that this attempt has stored
        self.withdrawals: set[int] = set()  # and of those that it has withdrawn
        self._conditions: list[Callable[[], bool]] = []
        self._deferred_steps: list[Callable[[], object]] = []
        self._has_lock, self._last_polled = has_lock, time.monotonic()

    def own_changes(self) -> ChangeQuerySet:
        """Return the log's entries for what the attempt has done so far, each with its reach."""
        own = Change.objects.filter(revision=None, pk__gt=self._entry_before)
        if (last := own.aggregate(last=Max("pk", default=0))["last"]) > self._narrowed_entry:
            narrow_reach(own.filter(pk__gt=self._narrowed_entry))
            self._narrowed_entry = last
        return own

    def changes_by_others(self) -> ChangeQuerySet:
        """Return the entries that have committed since the attempt began."""
        return Change.objects.filter(revision__gt=self.revision)

    def watch(self, kinds: Iterable[type[Model]], through: date | None = None) -> None:
        """Require that nobody else changes these kinds or, with `through`, what they say of any day up to that."""
        changes = self.changes_by_others().of(kinds)
        changes = changes.reaching(last=through) if through else changes
        self.require(lambda: not changes.exists())

    def require(self, condition: Callable[[], bool]) -> None:
        """Add a condition that must be true under the commit lock."""
        self._conditions.append(condition)

    def require_unchanged(self, read: Callable[[], object]) -> None:
        """Require `read` to return the same under the commit lock. It is for what the log does not hold."""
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
            check_constraints()  # now and not at the commit, since for a month it takes seconds
            _take_unless_blocking(self._acquire_lock)
            if self.has_conflict():
                raise WriteConflict
        self._has_lock = True
        for step in self._deferred_steps:
            step()

    def finish(self) -> None:
        """Take the commit lock, and give the attempt's changes their reach and their revision."""
        if self.dry_run:
            return
        self.own_changes()
        self.take_commit_lock()
        if not is_lock_skipped(Lock.COMMIT):
            if self._deferred_steps:
                self.own_changes()
            number_changes()


@contextmanager
def under_commit_lock() -> Iterator[WriteAttempt]:
    """Do short work in a transaction that holds the commit lock throughout, and so meets no write conflict."""
    with transaction.atomic():
        take_lock(Lock.COMMIT)
        yield (attempt := WriteAttempt(has_lock=True))
        attempt.finish()


def read_consistently(read: Callable[[], Result], watch: Callable[[WriteAttempt], None]) -> Result:
    """Return the result of `read`, retrying it if what is watched changed.

    It then shares the commit lock until the transaction ends. So changes wait only once `read` has ended.
    """

    def checked_read(attempt: WriteAttempt) -> Result:
        watch(attempt)
        with skip_lock(Lock.COMMIT):
            return read()

    return read() if is_lock_skipped(Lock.COMMIT) else retry_on_conflict(checked_read, shared=True)


def retry_on_conflict(work: Callable[[WriteAttempt], Result], *, dry_run: bool = False, shared: bool = False) -> Result:
    """Do the work in a transaction, retrying after a write conflict, and return its result.

    A dry run is rolled back. Work that only needs the data to stay as it is may take the commit lock `shared`.
    """
    violated: set[str | None] = set()
    for _ in range(OPTIMISTIC_ATTEMPTS):
        attempt = WriteAttempt(dry_run, shared)
        try:
            return _run_attempt(work, attempt)
        except IntegrityError as error:
            # Somebody else's commit can cause one. If there was none, or it has come again, it always would.
            constraint = getattr(getattr(error.__cause__, "diag", None), "constraint_name", None)
            if constraint in violated or latest_revision() == attempt.revision:
                raise
            violated.add(constraint)
        except DatabaseError as error:
            if not isinstance(error.__cause__, DeadlockDetected):
                raise
        except Exception as error:  # a validation error, too, may come from reading data while it changed
            if not (isinstance(error, WriteConflict) or attempt.has_conflict()):
                raise
        _wait_until_lock_is_free()
    with transaction.atomic():
        (take_shared_lock if shared else take_lock)(Lock.COMMIT)
        return _run_attempt(work, WriteAttempt(dry_run, shared))


def _run_attempt(work: Callable[[WriteAttempt], Result], attempt: WriteAttempt) -> Result:
    with transaction.atomic():
        result = work(attempt)
        attempt.finish()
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
