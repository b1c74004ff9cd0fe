"""Messages that are shown only if their transaction commits."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.messages.storage.fallback import FallbackStorage
from django.db import transaction
from django.http import HttpRequest

from wesm.core.errors import issued_periods_warning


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
