"""The transaction in which a page or a route changes records, and learns which issued periods that reaches."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest

from wesm.core.errors import WesmError
from wesm.database.billed_periods import BilledPeriods, issued_periods_warning
from wesm.database.locks import Lock, take_lock


@contextmanager
def changing_records() -> Iterator[list[str]]:
    """Yield a list that, once the block has ended, holds the issued periods that its changes reach.

    It takes its turn with other changes, loads and issues, so a version checked in the block stays true until it ends.
    """
    with transaction.atomic():
        take_lock(Lock.COMMIT)
        try:
            billed = BilledPeriods()
        except WesmError:  # something that billing needs is missing, and this may be the change that mends it
            billed = None
        reached: list[str] = []
        yield reached
        reached += billed.reached() if billed else []


@contextmanager
def undone_on_error(request: HttpRequest) -> Iterator[None]:
    """Undo the block's changes if it fails, and take back the messages that announced them."""
    store: Any = messages.get_messages(request)
    before = list(store._queued_messages)  # Django has no public way to take one back
    try:
        with transaction.atomic():
            yield
    except Exception:
        store._queued_messages = before
        raise


def warn_of_reach(request: HttpRequest, periods: list[str]) -> None:
    if periods:
        messages.warning(request, issued_periods_warning(periods))
