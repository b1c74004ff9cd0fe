"""Packing a load's files to be kept. Large ones take seconds, so a thread packs them while their rows are read."""

from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from wesm.importing.reading.sources import Source, reading_faults
from wesm.marketdata.originals import PART_BYTES, PackedFile, parts_of


class Packer:
    """It keeps only one large file ahead. Reading rows fills the cores, while storing them leaves one free."""

    def __init__(self) -> None:
        self._large: list[Source] = []
        self._begun: dict[Source, Future[PackedFile]] = {}
        self._pool, self._ended = ThreadPoolExecutor(1), Event()

    @contextmanager
    def working_ahead(self, sources: Iterable[Source]) -> Iterator[None]:
        """Pack the large ones in order, for as long as the block lasts."""
        self._large = [each for each in dict.fromkeys(sources) if each.size > PART_BYTES]
        with self._pool:
            try:
                self._begin_next()
                yield
            finally:
                self._ended.set()
                self._large, self._begun = [], {}

    def packed(self, source: Source) -> PackedFile:
        """Return the file, or raise `Unreadable`. Call this once its rows have been read."""
        begun = self._begun.pop(source, None)
        if source in self._large:  # its turn came early, as those before it changed nothing
            del self._large[: self._large.index(source) + 1]
        if source.size > PART_BYTES:
            self._begin_next()
        with reading_faults():
            ready = begun and begun.result()
            with source.open() as file:  # opened in any case, since that refuses a file that has changed
                return ready or PackedFile(parts_of(file))

    def _begin_next(self) -> None:
        if self._large:
            source = self._large.pop(0)
            self._begun[source] = self._pool.submit(PackedFile, _parts_until(self._ended, source))


def _parts_until(ended: Event, source: Source) -> Iterator[bytes]:
    with source.open() as file:
        for part in parts_of(file):
            if ended.is_set():
                raise CancelledError
            yield part
