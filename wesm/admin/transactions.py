"""A request's author, and its findings as messages, which are shown only if their transaction commits."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from django.contrib import messages
from django.contrib.messages.storage.fallback import FallbackStorage
from django.db import transaction
from django.http import HttpRequest

from wesm.changes.authors import Author, Door
from wesm.changes.findings import Finding, Level

MESSAGE_LEVELS = {Level.FAULT: messages.ERROR, Level.WARNING: messages.WARNING, Level.NOTE: messages.INFO}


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


def show_findings(request: HttpRequest, findings: Iterable[Finding]) -> None:
    for finding in findings:
        messages.add_message(request, MESSAGE_LEVELS[finding.level], str(finding))


def browser_author(request: HttpRequest) -> Author:
    return Author.of(request.user, Door.BROWSER, request.POST.get("why", ""))
