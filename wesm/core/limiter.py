"""Limiting how many requests make documents at once, so that however many ask, other requests are still served."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore, Lock

MAX_CONCURRENT = 2
MAX_QUEUE_LENGTH = 40  # including those that are running; each holds a thread and a connection to the database


class ServerBusy(Exception):
    """A request cannot be served just now. `LockTimeoutMiddleware` answers it with a 503."""

    def __init__(self, message: str, retry_after_seconds: int) -> None:
        super().__init__(message)
        self.retry_after_seconds = retry_after_seconds


class ConcurrencyLimiter:
    """A semaphore with a bounded queue."""

    def __init__(self) -> None:
        self.on_change: Callable[[int], None] = lambda length: None  # the server adds a thread for each in the queue
        self._length, self._mutex, self._semaphore = 0, Lock(), BoundedSemaphore(MAX_CONCURRENT)

    @contextmanager
    def join_queue(self) -> Iterator[BoundedSemaphore]:
        """Join the queue, or raise if it is full. Yield the semaphore, for the caller to acquire."""
        self._change_length(1)
        try:
            yield self._semaphore
        finally:
            self._change_length(-1)

    @contextmanager
    def slot(self) -> Iterator[None]:
        """Join the queue, and wait for the semaphore."""
        with self.join_queue() as semaphore, semaphore:
            yield

    def _change_length(self, by: int) -> None:
        with self._mutex:
            if self._length + by > MAX_QUEUE_LENGTH:
                raise ServerBusy("Many documents are being prepared just now. Try again in half a minute.", 30)
            self._length += by
            self.on_change(self._length)


document_limiter = ConcurrencyLimiter()
