"""Putting frames aside on disk, where together they would not fit in memory."""

import io
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import IO

import polars as pl


class Shelf:
    """Frames kept under numbers. Each is written while the caller goes on, so the next call raises its error."""

    def __init__(self, file: IO[bytes], writer: Executor) -> None:
        self._file, self._writer = file, writer
        self._places: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._writing: Future[None] | None = None

    def put(self, frames: Mapping[int, pl.DataFrame]) -> None:
        self._wait()
        self._writing = self._writer.submit(self._write, frames)

    def numbers(self) -> list[int]:
        self._wait()
        return sorted(self._places)

    def frames(self, number: int) -> Iterator[pl.DataFrame]:
        """Yield the frames under the number, in the order that they were put."""
        self._wait()
        for start, size in self._places[number]:
            yield pl.read_ipc(os.pread(self._file.fileno(), size, start))

    def _write(self, frames: Mapping[int, pl.DataFrame]) -> None:
        for number, frame in frames.items():
            packed = io.BytesIO()
            frame.write_ipc(packed)
            self._places[number].append((self._file.tell(), self._file.write(packed.getbuffer())))
        self._file.flush()

    def _wait(self) -> None:
        if self._writing:
            self._writing.result()


@contextmanager
def new_shelf() -> Iterator[Shelf]:
    with tempfile.TemporaryFile() as file, ThreadPoolExecutor(1) as writer:
        yield Shelf(file, writer)
