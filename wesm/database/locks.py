"""PostgreSQL advisory locks. They hold across machines, and end with the process that took them."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from enum import IntEnum

from django.db import connection


class Lock(IntEnum):
    MIGRATING = 1
    LOADING = 2
    SETTLING_DAY = 3
    CLEARING_DAY = 4
    ISSUING = 5
    WORKING_ON_TASK = 6
    ATTENDING_SETTLEMENT = 7
    ATTENDING_DISPATCH = 8
    CALLING_MARGIN = 20
    NUMBERING_QUERIES = 31
    MAKING_STATEMENT_FILE = 40
    MAKING_FILES_AHEAD = 41


_FORGONE: ContextVar[Lock | None] = ContextVar("forgone", default=None)


@contextmanager
def forgoing(lock: Lock) -> Iterator[None]:
    """Make `hold` and `hold_shared` pass over the lock. This is only for work that will be rolled back."""
    token = _FORGONE.set(lock)
    try:
        yield
    finally:
        _FORGONE.reset(token)


def hold(lock: Lock, number: int = 0) -> None:
    """Wait for the lock, and keep it until the transaction ends."""
    if lock != _FORGONE.get():
        _call("SELECT pg_advisory_xact_lock(%s, %s)", lock, number)


def hold_shared(lock: Lock, number: int = 0) -> None:
    """Wait for the lock in shared mode, and keep it until the transaction ends."""
    if lock != _FORGONE.get():
        _call("SELECT pg_advisory_xact_lock_shared(%s, %s)", lock, number)


def try_to_hold(lock: Lock, number: int = 0) -> bool:
    """Take the lock until the transaction ends, without waiting. Return False if someone else has it."""
    return _call("SELECT pg_try_advisory_xact_lock(%s, %s)", lock, number)


def hold_until_exit(lock: Lock, number: int) -> None:
    """Wait for the lock, and keep it until this process ends, however it does."""
    _call("SELECT pg_advisory_lock(%s, %s)", lock, number)


def held(lock: Lock) -> set[int]:
    """Return the numbers under which any session holds the lock."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT objid FROM pg_locks JOIN pg_database d ON d.oid = database "
            "WHERE locktype = 'advisory' AND granted AND classid = %s AND datname = current_database()",
            [int(lock)],
        )
        return {number for (number,) in cursor.fetchall()}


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
