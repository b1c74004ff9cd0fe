"""Compressing a load's original files. Large ones take seconds, so a thread does it while their rows are read."""

from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from wesm.importing.reading.sources import Source, translating_read_errors
from wesm.marketdata.originals import PART_BYTES, CompressedFile, read_in_parts


class Packer:
    """It keeps only one large file ahead. Reading rows fills the cores, while storing them leaves one free."""

    def __init__(self) -> None:
        self._queue: list[Source] = []
        self._futures: dict[Source, Future[CompressedFile]] = {}
        self._pool, self._cancelled = ThreadPoolExecutor(1), Event()

    @contextmanager
    def packing_in_background(self, sources: Iterable[Source]) -> Iterator[None]:
        """Pack the large ones in order, for as long as the block lasts."""
        self._queue = [each for each in dict.fromkeys(sources) if each.size > PART_BYTES]
        with self._pool:
            try:
                self._start_next()
                yield
            finally:
                self._cancelled.set()
                self._queue, self._futures = [], {}

    def packed_file(self, source: Source) -> CompressedFile:
        """Return the file, or raise `Unreadable`. Call this once its rows have been read."""
        future = self._futures.pop(source, None)
        if source in self._queue:  # it is needed early, as those before it changed nothing
            del self._queue[: self._queue.index(source) + 1]
        if source.size > PART_BYTES:
            self._start_next()
        with translating_read_errors():
            ready = future and future.result()
            with source.open() as file:  # opened in any case, since that refuses a file that has changed
                return ready or CompressedFile(read_in_parts(file))

    def _start_next(self) -> None:
        if self._queue:
            source = self._queue.pop(0)
            self._futures[source] = self._pool.submit(CompressedFile, _parts_until_cancelled(self._cancelled, source))


def _parts_until_cancelled(cancelled: Event, source: Source) -> Iterator[bytes]:
    with source.open() as file:
        for part in read_in_parts(file):
            if cancelled.is_set():
                raise CancelledError
            yield part
