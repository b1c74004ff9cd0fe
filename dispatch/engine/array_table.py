"""A result's long tables, kept as arrays. A day's batch stores them as they are, and makes no object for each row."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:  # the models name the engine's terms, and every command would wait for NumPy
    import numpy as np

Row = TypeVar("Row", bound=tuple[Any, ...])


class ArrayTable(Mapping[str, Row]):
    def __init__(self, kind: type[Row], position: Mapping[str, int], array: "np.ndarray") -> None:
        """`position` gives each name's row of the array, and is in that order."""
        self._kind, self.position, self.array = kind, position, array

    def __getitem__(self, name: str) -> Row:
        return tuple.__new__(self._kind, self.array[self.position[name]].tolist())

    def __iter__(self) -> Iterator[str]:
        return iter(self.position)

    def __len__(self) -> int:
        return len(self.position)


def column_of(table: Mapping[str, Row], index: int) -> dict[str, float]:
    """Return one field of every row, by name."""
    if isinstance(table, ArrayTable):
        return dict(zip(table.position, table.array[:, index].tolist(), strict=True))
    return {name: row[index] for name, row in table.items()}
