"""Prefetching an iterator's next item in a thread. It pays where the work is in a library that releases the GIL."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")


def prefetch(items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items, making each while the caller uses the one before. Making them must not use the database."""
    remaining = ((item,) for item in items)
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(next, remaining, None)
        while wrapped := future.result():
            future = pool.submit(next, remaining, None)
            yield wrapped[0]
