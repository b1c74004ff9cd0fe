"""Compressing a load's original files, which a thread does while their rows are read."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from wesm.importing.reading.sources import Source, translating_read_errors
from wesm.marketdata.originals import CompressedFile, read_in_parts

MAX_BYTES_AHEAD = 32 * 2**20


class Packer:
    """It keeps only a little ahead. Reading large files fills the cores, while storing their rows leaves one free."""

    def __init__(self) -> None:
        self._queue, self._bytes_ahead = deque[Source](), 0
        self._futures: dict[Source, Future[CompressedFile]] = {}
        self._pool, self._cancelled = ThreadPoolExecutor(1), Event()

    @contextmanager
    def packing_in_background(self, sources: Iterable[Source]) -> Iterator[None]:
        """Pack the files in order, for as long as the block lasts."""
        self._queue = deque(dict.fromkeys(sources))
        with self._pool:
            try:
                self._start_more()
                yield
            finally:
                self._cancelled.set()
                self._queue, self._futures = deque(), {}

    def packed_file(self, source: Source) -> CompressedFile:
        """Return the file, or raise `Unreadable`. Call this once its rows have been read."""
        if future := self._futures.pop(source, None):
            self._bytes_ahead -= source.size
        elif source in self._queue:  # it is needed early, as those before it changed nothing
            self._futures, self._bytes_ahead = {}, 0
            while self._queue.popleft() != source:
                pass
        self._start_more()
        with translating_read_errors():
            ready = future and future.result()
            with source.open() as file:  # opened in any case, since that refuses a file that has changed
                return ready or CompressedFile(read_in_parts(file))

    def _start_more(self) -> None:
        while self._queue and self._bytes_ahead < MAX_BYTES_AHEAD:
            source = self._queue.popleft()
            self._bytes_ahead += source.size
            self._futures[source] = self._pool.submit(CompressedFile, _parts_until_cancelled(self._cancelled, source))


def _parts_until_cancelled(cancelled: Event, source: Source) -> Iterator[bytes]:
    with source.open() as file:
        for part in read_in_parts(file):
            if cancelled.is_set():
                raise CancelledError
            yield part
