"""Storing frames in a temporary file, where together they would not fit in memory."""

import io
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import IO

import polars as pl


class FrameStore:
    """Frames stored under numbers. They are written in a thread, so a write's error is raised by the next call."""

    def __init__(self, file: IO[bytes], writer: Executor) -> None:
        self._file, self._writer = file, writer
        self._extents: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._writing: Future[None] | None = None

    def put(self, frames: Mapping[int, pl.DataFrame]) -> None:
        self._wait_for_write()
        self._writing = self._writer.submit(self._write, frames)

    def numbers(self) -> list[int]:
        self._wait_for_write()
        return sorted(self._extents)

    def frames(self, number: int) -> Iterator[pl.DataFrame]:
        """Yield the frames under the number, in the order that they were put."""
        self._wait_for_write()
        for start, size in self._extents[number]:
            yield pl.read_ipc(os.pread(self._file.fileno(), size, start))

    def _write(self, frames: Mapping[int, pl.DataFrame]) -> None:
        for number, frame in frames.items():
            packed = io.BytesIO()
            frame.write_ipc(packed)
            self._extents[number].append((self._file.tell(), self._file.write(packed.getbuffer())))
        self._file.flush()

    def _wait_for_write(self) -> None:
        if self._writing:
            self._writing.result()


@contextmanager
def temporary_frame_store() -> Iterator[FrameStore]:
    with tempfile.TemporaryFile() as file, ThreadPoolExecutor(1) as writer:
        yield FrameStore(file, writer)
