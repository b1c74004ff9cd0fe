"""Taking turns at heavy work inside requests, so that however many ask for it, other requests still get through."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore

from wesm.core.errors import WesmError

AT_ONCE = 2
IN_LINE = 40  # with those at work; the server keeps a thread for each, beside those for other requests

_places, _turns = BoundedSemaphore(IN_LINE), BoundedSemaphore(AT_ONCE)


class Busy(WesmError):
    """The line is full."""

    retry_after_seconds = 30


@contextmanager
def place_in_line() -> Iterator[BoundedSemaphore]:
    """Join the line, or raise if it is full. Entering what this yields waits for a turn."""
    if not _places.acquire(blocking=False):
        raise Busy("Many documents are being prepared just now. Try again in half a minute.")
    try:
        yield _turns
    finally:
        _places.release()


@contextmanager
def taking_a_turn() -> Iterator[None]:
    with place_in_line() as turn, turn:
        yield
