"""Taking turns at heavy work inside requests, so that however many ask for it, other requests still get through."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore, Lock

AT_ONCE = 2
LONGEST_LINE = 40  # with those at work; each holds a thread and a connection to the database


class Busy(Exception):
    """A request cannot be served just now. `PatienceMiddleware` answers it with a 503."""

    def __init__(self, cause: str, retry_after_seconds: int) -> None:
        super().__init__(cause)
        self.retry_after_seconds = retry_after_seconds


class Line:
    def __init__(self) -> None:
        self.on_change: Callable[[int], None] = lambda length: None  # for the server, which lends each a thread
        self._length, self._counting, self._turns = 0, Lock(), BoundedSemaphore(AT_ONCE)

    @contextmanager
    def place(self) -> Iterator[BoundedSemaphore]:
        """Join the line, or raise if it is full. Entering what this yields waits for a turn."""
        self._grow(1)
        try:
            yield self._turns
        finally:
            self._grow(-1)

    @contextmanager
    def turn(self) -> Iterator[None]:
        with self.place() as turn, turn:
            yield

    def _grow(self, by: int) -> None:
        with self._counting:
            if self._length + by > LONGEST_LINE:
                raise Busy("Many documents are being prepared just now. Try again in half a minute.", 30)
            self._length += by
            self.on_change(self._length)


heavy_work = Line()
