"""Working one item ahead in a thread. It pays where the work is in a library that lets go of the interpreter."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")


def ahead(items: Iterable[Item]) -> Iterator[Item]:
    """Yield the items, making each while the caller uses the one before. Making them must not use the database."""
    remaining = ((item,) for item in items)
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, remaining, None)
        while made := coming.result():
            coming = pool.submit(next, remaining, None)
            yield made[0]
