"""PostgreSQL advisory locks and the lock timeout. A lock holds across machines, and ends with its process."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum

from django.db import transaction
from psycopg.errors import LockNotAvailable

from wesm.database.connections import fetch_rows


class Lock(IntEnum):
    MIGRATING = 1
    COMMIT = 2  # the commit lock: changes to the data commit one at a time
    SETTLING_DAY = 3
    CLEARING_DAY = 4
    ISSUING = 5
    WORKING_ON_TASK = 6
    WAITING_FOR_SETTLEMENT = 7
    WAITING_FOR_DISPATCH = 8
    NUMBERING_CHANGES = 10  # taken by the database function `changes_number`
    CALLING_MARGIN = 20
    NUMBERING_QUERIES = 31
    MAKING_STATEMENT_FILE = 40
    PREBUILDING_FILES = 41
    KEEPING_CHECKED_DAYS = 50
    DECIDING_ESTIMATES = 51
    SERVING_QUEUE = 60
    SENDING_MAIL = 61
    REVIEWING_ACCOUNTS = 62
    BACKING_UP = 63


_HOLDERS = (
    "FROM pg_locks JOIN pg_database d ON d.oid = database "
    "WHERE locktype = 'advisory' AND granted AND classid = %s AND datname = current_database()"
)
_SKIPPED: ContextVar[Lock | None] = ContextVar("skipped_lock", default=None)


@contextmanager
def skip_lock(lock: Lock) -> Iterator[None]:
    """Make `take_lock` and `take_shared_lock` skip the lock, for work that is rolled back or checked later."""
    token = _SKIPPED.set(lock)
    try:
        yield
    finally:
        _SKIPPED.reset(token)


def is_lock_skipped(lock: Lock) -> bool:
    return lock == _SKIPPED.get()


def take_lock(lock: Lock, number: int = 0) -> None:
    """Wait for the lock, and keep it until the transaction ends."""
    if not is_lock_skipped(lock):
        _call("pg_advisory_xact_lock", lock, number)


def take_shared_lock(lock: Lock, number: int = 0) -> None:
    """Wait for the lock in shared mode, and keep it until the transaction ends."""
    if not is_lock_skipped(lock):
        _call("pg_advisory_xact_lock_shared", lock, number)


def try_lock(lock: Lock, number: int = 0) -> bool:
    """Take the lock until the transaction ends, without waiting. Return False if someone else has it."""
    return _call("pg_try_advisory_xact_lock", lock, number)


def take_session_lock(lock: Lock, number: int) -> None:
    """Wait for the lock, and keep it until this process ends, however it does."""
    _call("pg_advisory_lock", lock, number)


def take_shared_session_lock(lock: Lock, number: int) -> None:
    _call("pg_advisory_lock_shared", lock, number)


@contextmanager
def session_lock(lock: Lock, number: int = 0) -> Iterator[None]:
    """Hold the lock for the block, across several transactions."""
    take_session_lock(lock, number)
    try:
        yield
    finally:
        _call("pg_advisory_unlock", lock, number)


def locked_numbers(lock: Lock, *, by_others: bool = False) -> set[int]:
    """Return the numbers under which any session, or any but this one, holds the lock."""
    rows = fetch_rows(f"SELECT objid {_HOLDERS} AND NOT (%s AND pid = pg_backend_pid())", int(lock), by_others)
    return {number for (number,) in rows}


def numbers_of_holders(lock: Lock) -> list[int]:
    """Return the lock's numbers, once for each session that holds one."""
    return [number for (number,) in fetch_rows(f"SELECT objid {_HOLDERS}", int(lock))]


def is_blocking_holder_of(lock: Lock) -> bool:
    """Return whether a session that holds the lock is waiting for this one."""
    return bool(fetch_rows(f"SELECT 1 {_HOLDERS} AND pg_backend_pid() = ANY(pg_blocking_pids(pid))", int(lock)))


def current_lock_timeout() -> float:
    """Return the seconds after which a wait for any lock fails, or 0 if it never does."""
    return float(fetch_rows("SELECT extract(epoch FROM current_setting('lock_timeout')::interval)")[0][0])


def set_lock_timeout(seconds: float, *, for_session: bool = False) -> None:
    fetch_rows("SELECT set_config('lock_timeout', %s, %s)", f"{seconds}s", not for_session)


@contextmanager
def lock_timeout(seconds: float) -> Iterator[None]:
    """Fail, and roll the block back, if it waits longer than this for any lock."""
    before = current_lock_timeout()
    with transaction.atomic():
        set_lock_timeout(seconds)
        yield
        set_lock_timeout(before)


def is_lock_timeout(error: Exception) -> bool:
    return isinstance(error.__cause__, LockNotAvailable)


def _call(function: str, lock: Lock, number: int) -> bool:
    return bool(fetch_rows(f"SELECT {function}(%s, %s)", int(lock), number)[0][0])
