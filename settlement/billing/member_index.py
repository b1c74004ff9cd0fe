"""An index of each member's rows in a table of the whole market."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl


class MemberIndex:
    """An index by the columns that hold codes, so that hundreds of statements need not each search the table."""

    def __init__(self, table: pl.DataFrame, columns: Sequence[str]) -> None:
        self._table = table.rechunk()
        self._places: dict[str, list[np.ndarray]] = defaultdict(list)
        for column in columns:
            places = table.select(column).with_row_index().group_by(column).agg("index")
            for code, own in zip(places[column], places["index"], strict=True):
                self._places[code].append(own.to_numpy())

    def rows_for(self, codes: Iterable[str]) -> pl.DataFrame:
        """Return the rows that name any of the codes, in the table's order."""
        found = [places for code in codes for places in self._places.get(code, ())]
        return self._table[np.unique(np.concatenate(found))] if found else self._table.clear()
