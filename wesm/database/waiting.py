"""Telling the user of a command who holds a lock that it waits for."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import psycopg
from django.db import DEFAULT_DB_ALIAS, connections

POLL_SECONDS = 2.5
HOLDERS = """
SELECT pid, application_name, usename, floor(extract(epoch FROM now() - coalesce(xact_start, backend_start)))::int
FROM pg_stat_activity WHERE pid = ANY(pg_blocking_pids(%s)) ORDER BY pid
"""


@contextmanager
def reporting_lock_waits(report: Callable[[str], object]) -> Iterator[None]:
    """Report, once each, the sessions for which this thread's connection waits for more than a few seconds."""
    ended = threading.Event()
    watcher = threading.Thread(target=_watch, args=(connections[DEFAULT_DB_ALIAS], ended, report), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join(1)


def _watch(watched: Any, ended: threading.Event, report: Callable[[str], object]) -> None:
    own, seen_before, reported = None, set[int](), set[int]()
    with ExitStack() as stack, suppress(psycopg.Error):  # the command itself says what is wrong with the database
        while not ended.wait(POLL_SECONDS):
            if not (connection := watched.connection) or connection.closed:
                continue
            if own is None:
                own = psycopg.connect(connection.info.dsn, password=connection.info.password, autocommit=True)
                stack.callback(own.close)
            holders = {pid: rest for pid, *rest in own.execute(HOLDERS, [watched.server_process])}
            for pid in sorted(holders.keys() & seen_before - reported):
                report(_message(pid, *holders[pid]))
                reported.add(pid)
            seen_before = set(holders)


def _message(pid: int, program: str, user: str | None, seconds: int | None) -> str:
    since = "" if seconds is None else f", at work for {seconds:,} s"
    return f"Waiting for a lock held by {program or 'a program'}: PostgreSQL's process {pid}, of user {user}{since}."
