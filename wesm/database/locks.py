"""PostgreSQL advisory locks. They hold across machines, and end with the process that took them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum

from django.db import connection, transaction
from psycopg.errors import LockNotAvailable


class Lock(IntEnum):
    MIGRATING = 1
    LOADING = 2  # the turn of whoever commits a change to the data
    SETTLING_DAY = 3
    CLEARING_DAY = 4
    ISSUING = 5
    WORKING_ON_TASK = 6
    ATTENDING_SETTLEMENT = 7
    ATTENDING_DISPATCH = 8
    SUBMITTING = 9  # by a load that has yet to commit, under the lowest number that it can have
    CALLING_MARGIN = 20
    NUMBERING_QUERIES = 31
    MAKING_STATEMENT_FILE = 40
    MAKING_FILES_AHEAD = 41


_HOLDERS = (
    "FROM pg_locks JOIN pg_database d ON d.oid = database "
    "WHERE locktype = 'advisory' AND granted AND classid = %s AND datname = current_database()"
)
_FORGONE: ContextVar[Lock | None] = ContextVar("forgone", default=None)


@contextmanager
def forgoing(lock: Lock) -> Iterator[None]:
    """Make `hold` and `hold_shared` pass over the lock. It is for work that is rolled back, or checked later."""
    token = _FORGONE.set(lock)
    try:
        yield
    finally:
        _FORGONE.reset(token)


def is_forgone(lock: Lock) -> bool:
    return lock == _FORGONE.get()


def hold(lock: Lock, number: int = 0) -> None:
    """Wait for the lock, and keep it until the transaction ends."""
    if not is_forgone(lock):
        _call("SELECT pg_advisory_xact_lock(%s, %s)", lock, number)


def hold_shared(lock: Lock, number: int = 0) -> None:
    """Wait for the lock in shared mode, and keep it until the transaction ends."""
    if not is_forgone(lock):
        _call("SELECT pg_advisory_xact_lock_shared(%s, %s)", lock, number)


def try_to_hold(lock: Lock, number: int = 0) -> bool:
    """Take the lock until the transaction ends, without waiting. Return False if someone else has it."""
    return _call("SELECT pg_try_advisory_xact_lock(%s, %s)", lock, number)


def hold_until_exit(lock: Lock, number: int) -> None:
    """Wait for the lock, and keep it until this process ends, however it does."""
    _call("SELECT pg_advisory_lock(%s, %s)", lock, number)


def held(lock: Lock, *, by_others: bool = False) -> set[int]:
    """Return the numbers under which any session, or any but this one, holds the lock."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT objid {_HOLDERS} AND NOT (%s AND pid = pg_backend_pid())", [int(lock), by_others])
        return {number for (number,) in cursor.fetchall()}


def blocks_holder_of(lock: Lock) -> bool:
    """Return whether a session that holds the lock is waiting for this one."""
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT 1 {_HOLDERS} AND pg_backend_pid() = ANY(pg_blocking_pids(pid))", [int(lock)])
        return cursor.fetchone() is not None


def patience_now() -> float:
    """Return the seconds after which a wait for any lock fails, or 0 if it never does."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT extract(epoch FROM current_setting('lock_timeout')::interval)")
        return float(cursor.fetchone()[0])


def set_patience(seconds: float, *, beyond_transaction: bool = False) -> None:
    with connection.cursor() as cursor:
        cursor.execute("SELECT set_config('lock_timeout', %s, %s)", [f"{seconds}s", not beyond_transaction])


@contextmanager
def lock_patience(seconds: float) -> Iterator[None]:
    """Fail, and undo the block, if it waits longer than this for any lock."""
    before = patience_now()
    with transaction.atomic():
        set_patience(seconds)
        yield
        set_patience(before)


def timed_out(error: Exception) -> bool:
    return isinstance(error.__cause__, LockNotAvailable)


@contextmanager
def holding(lock: Lock, number: int = 0) -> Iterator[None]:
    """Keep the lock across several transactions."""
    _call("SELECT pg_advisory_lock(%s, %s)", lock, number)
    try:
        yield
    finally:
        _call("SELECT pg_advisory_unlock(%s, %s)", lock, number)


def _call(query: str, lock: Lock, number: int) -> bool:
    with connection.cursor() as cursor:
        cursor.execute(query, [int(lock), number])
        return bool(cursor.fetchone()[0])
