"""Packing a load's files to be kept. Large ones take seconds, so a thread packs them while their rows are read."""

from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

from wesm.importing.reading.sources import Source, reading_faults
from wesm.marketdata.originals import PART_BYTES, PackedFile, parts_of


class Packer:
    def __init__(self) -> None:
        self._begun: dict[Source, Future[PackedFile]] = {}

    @contextmanager
    def working_ahead(self, sources: Iterable[Source]) -> Iterator[None]:
        """Pack the large ones in order, for as long as the block lasts."""
        large, ended = [each for each in dict.fromkeys(sources) if each.size > PART_BYTES], Event()
        with ThreadPoolExecutor(1) as pool:
            try:
                self._begun = {each: pool.submit(PackedFile, _parts_until(ended, each)) for each in large}
                yield
            finally:
                ended.set()
                self._begun = {}

    def packed(self, source: Source) -> PackedFile:
        """Return the file, or raise `Unreadable`. Call this once its rows have been read."""
        begun = self._begun.pop(source, None)
        with reading_faults():
            ready = begun and begun.result()
            with source.open() as file:  # opened in any case, since that refuses a file that has changed
                return ready or PackedFile(parts_of(file))


def _parts_until(ended: Event, source: Source) -> Iterator[bytes]:
    with source.open() as file:
        for part in parts_of(file):
            if ended.is_set():
                raise CancelledError
            yield part
