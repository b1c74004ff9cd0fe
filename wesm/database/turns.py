"""Changing data side by side: work goes ahead with no lock, and takes its turn only to commit.

In its turn it checks that what it read still holds. If not, it was overtaken, and starts again.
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
    blocks_holder_of,
    hold,
    hold_shared,
    is_forgone,
    lock_patience,
    patience_now,
    timed_out,
)

# After these, the work holds the lock from its start, so that it is sure to end.
FREE_ATTEMPTS = 4
# Far less than PostgreSQL waits before it looks for a deadlock, so that the lock's holder is not the one to give way.
LOOK_AGAIN_SECONDS = 0.1

Result = TypeVar("Result")


class Overtaken(Exception):
    """Somebody else has changed what the work rests on."""


class Turn:
    """One attempt at a piece of work, in one transaction."""

    def __init__(self, dry_run: bool = False, shared: bool = False) -> None:
        self.dry_run = dry_run
        self.hold = partial(hold_shared if shared else hold, Lock.LOADING)
        self.submissions: set[int] = set()  # the numbers of those that this attempt has stored
        self.withdrawals: set[int] = set()  # and of those that it has withdrawn
        self._conditions: list[Callable[[], bool]] = []
        self._last_steps: list[Callable[[], object]] = []
        self._taken, self._looked = False, time.monotonic()

    def rests_on(self, still_holds: Callable[[], bool]) -> None:
        self._conditions.append(still_holds)

    def watch(self, read: Callable[[], object]) -> None:
        """Rest on what `read` returns now. The work's own changes must make no difference to it."""
        seen = read()
        self.rests_on(lambda: read() == seen)

    def at_commit(self, step: Callable[[], object]) -> None:
        """Leave for the turn a short step that changes rows which others change too. A dry run leaves it out."""
        if self._taken:
            step()
        else:
            self._last_steps.append(step)

    def give_way_if_in_the_way(self) -> None:
        """Raise `Overtaken` if the lock's holder, and so everybody, waits for one of our rows. Long work calls this."""
        if time.monotonic() - self._looked >= LOOK_AGAIN_SECONDS and not is_forgone(Lock.LOADING):
            if blocks_holder_of(Lock.LOADING):
                raise Overtaken
            self._looked = time.monotonic()

    def is_overtaken(self) -> bool:
        return not (self._taken or all(still_holds() for still_holds in self._conditions))

    def take(self) -> None:
        """Take the lock until the transaction ends, or raise `Overtaken`. It is called last if the work has not."""
        if self._taken or self.dry_run:
            return
        if not is_forgone(Lock.LOADING):
            connection.check_constraints()  # now and not at the commit, since a month's take seconds
            _wait_for_the_lock(self.hold)
            if self.is_overtaken():
                raise Overtaken
        self._taken = True
        for step in self._last_steps:
            step()


def in_turn(work: Callable[[Turn], Result], *, dry_run: bool = False, shared: bool = False) -> Result:
    """Do the work in a transaction, again whenever it is overtaken, and return its result.

    A dry run is rolled back. Work that only needs the data to stay as it is may have its turn `shared`.
    """
    for _ in range(FREE_ATTEMPTS):
        turn = Turn(dry_run, shared)
        try:
            return _attempt(work, turn)
        except DatabaseError as error:
            if not (isinstance(error, IntegrityError) or isinstance(error.__cause__, DeadlockDetected)):
                raise
        except Exception as error:  # a refusal, too, may come of reading data while it changed
            if not (isinstance(error, Overtaken) or turn.is_overtaken()):
                raise
        _let_the_holder_finish()
    with transaction.atomic():
        (turn := Turn(dry_run, shared)).hold()
        return _attempt(work, turn)


def _attempt(work: Callable[[Turn], Result], turn: Turn) -> Result:
    with transaction.atomic():
        result = work(turn)
        turn.take()
        transaction.set_rollback(turn.dry_run)
    return result


def _let_the_holder_finish() -> None:
    """Wait until the lock is free. An attempt that began before its holder committed would be overtaken again."""
    with suppress(Overtaken), transaction.atomic():
        _wait_for_the_lock(partial(hold_shared, Lock.LOADING))
        transaction.set_rollback(True)  # which frees it, inside a longer transaction too


def _wait_for_the_lock(take: Callable[[], None]) -> None:
    """Wait for it, but give way if its holder waits for a row that we have changed."""
    started, patience = time.monotonic(), patience_now()
    while not blocks_holder_of(Lock.LOADING):
        try:
            with lock_patience(LOOK_AGAIN_SECONDS):
                take()
            return
        except OperationalError as error:
            if not timed_out(error) or 0 < patience < time.monotonic() - started:
                raise
    raise Overtaken
