"""The transaction in which a page or a route changes records, and learns which issued periods that reaches."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.messages.storage.fallback import FallbackStorage
from django.db import transaction
from django.http import HttpRequest

from wesm.core.errors import WesmError
from wesm.database.billed_periods import BilledPeriods, issued_periods_warning
from wesm.database.locks import Lock, take_lock


@contextmanager
def record_change_transaction() -> Iterator[list[str]]:
    """Yield a list that, once the block has ended, holds the issued periods that its changes reach.

    A form is short, so it holds the commit lock throughout. A version checked in the block stays current until it ends.
    """
    with transaction.atomic():
        take_lock(Lock.COMMIT)
        try:
            billed = BilledPeriods()
        except WesmError:  # something that billing needs is missing, and this may be the change that adds it
            billed = None
        reached: list[str] = []
        yield reached
        reached += billed.reached() if billed else []


class MessageStorage(FallbackStorage):
    """Django's storage, which can also defer messages, since one that has been added cannot be taken back."""

    deferred: list[Callable[[], None]] | None = None

    def add(self, *args: Any, **kwargs: Any) -> None:
        if self.deferred is None:
            super().add(*args, **kwargs)
        else:
            self.deferred.append(partial(self.add, *args, **kwargs))


@contextmanager
def atomic_with_messages(request: HttpRequest) -> Iterator[None]:
    """Roll back the block's changes if it fails, and drop the messages that announced them."""
    storage: Any = messages.get_messages(request)
    deferred: list[Callable[[], None]] = []
    outer, storage.deferred = storage.deferred, deferred
    try:
        with transaction.atomic():
            yield
    finally:
        storage.deferred = outer
    for add_message in deferred:
        add_message()


def warn_of_issued_periods(request: HttpRequest, periods: list[str]) -> None:
    if periods:
        messages.warning(request, issued_periods_warning(periods))
