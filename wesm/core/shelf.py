"""Putting frames aside on disk, where together they would not fit in memory."""

import io
import os
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import polars as pl


class Shelf:
    """Frames kept under numbers."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._places: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def put(self, number: int, frame: pl.DataFrame) -> None:
        packed = io.BytesIO()
        frame.write_ipc(packed)
        self._places[number].append((self._file.seek(0, os.SEEK_END), self._file.write(packed.getbuffer())))

    def numbers(self) -> list[int]:
        return sorted(self._places)

    def frames(self, number: int) -> Iterator[pl.DataFrame]:
        """Yield the frames under the number, in the order that they were put."""
        for start, size in self._places[number]:
            self._file.seek(start)
            yield pl.read_ipc(self._file.read(size))


@contextmanager
def new_shelf() -> Iterator[Shelf]:
    with tempfile.TemporaryFile() as file:
        yield Shelf(file)
