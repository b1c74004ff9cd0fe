"""The result of a reconciliation: how many amounts agree, and the others, largest difference first."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import polars as pl

from settlement.billing.estimates import Certainty
from wesm.core.calendar import interval_labels
from wesm.core.frame_store import FrameStore
from wesm.core.units import AMOUNT

ROWS_PER_CHUNK = 20_000
CHUNKS_PER_MERGE = 20
KEYS = ("interval", "resource", "participant", "charge")
SIZE = pl.col("difference").abs()


class Differences:
    """Collects their amounts and ours. Every line of a month may differ, so differences go to disk, in chunks."""

    def __init__(self, frame_store: FrameStore) -> None:
        self.compared = self.count = 0
        self._frame_store, self._empty = frame_store, pl.DataFrame()
        self._chunks: list[tuple[int, int, int]] = []  # each chunk's largest difference, its interval, and its number
        self._amounts, self._agreeing = Counter[str](), Counter[str]()  # by basis
        self._charges: dict[str, set[str]] = defaultdict(set)

    def add(self, compared: pl.DataFrame) -> None:
        """Add amounts with `theirs`, `ours`, their `difference`, whether each `agrees`, and perhaps a `basis`."""
        rows = _largest_first(compared.filter(~pl.col("agrees")).drop("agrees"))
        self.compared, self.count, self._empty = self.compared + compared.height, self.count + rows.height, rows.clear()
        for chunk in rows.iter_slices(ROWS_PER_CHUNK):
            first_row = chunk.row(0, named=True)
            self._frame_store.put({(number := len(self._chunks)): chunk})
            self._chunks.append((abs(first_row["difference"]), first_row.get("interval", 0), number))
        if "basis" in compared:
            counts = compared.group_by("basis", "charge").agg(pl.len(), pl.sum("agrees"))
            for basis, charge, amounts, agreeing in counts.rows():
                self._amounts[basis] += amounts
                self._agreeing[basis] += agreeing
                self._charges[basis].add(charge)

    def table_parts(self) -> Iterator[pl.DataFrame]:
        """Yield the table of differences in parts, or one empty part if there are none."""
        chunks, pending = sorted(self._chunks, key=lambda chunk: (-chunk[0], chunk[1])), self._empty
        interval = pl.col("interval") if "interval" in pending else pl.lit(0)
        while len(chunks) > CHUNKS_PER_MERGE:
            pending, chunks = self._merge_chunks(pending, chunks[:CHUNKS_PER_MERGE]), chunks[CHUNKS_PER_MERGE:]
            size, first, _ = chunks[0]  # no row that is still on disk comes before this
            ready = pending.select((SIZE.gt(size) | (SIZE.eq(size) & (interval < first))).sum()).item()
            if ready:
                yield _output_table(pending[:ready])
            pending = pending[ready:]
        yield _output_table(self._merge_chunks(pending, chunks))

    def agreement_messages(self) -> Iterator[str]:
        """Yield how many of the amounts of each basis agree, and what charges they are."""
        for basis in Certainty:
            if amounts := self._amounts[basis]:
                charges = ", ".join(sorted(self._charges[basis]))
                yield f"{basis.heading} ({charges}): {self._agreeing[basis]:,} of {amounts:,} agree."

    def _merge_chunks(self, pending: pl.DataFrame, chunks: list[tuple[int, int, int]]) -> pl.DataFrame:
        frames = (frame for *_, number in chunks for frame in self._frame_store.frames(number))
        return _largest_first(pl.concat([pending, *frames]))


def _largest_first(rows: pl.DataFrame) -> pl.DataFrame:
    key = [name for name in KEYS if name in rows]
    return rows.sort(SIZE, *key, descending=[True] + [False] * len(key))


def _output_table(rows: pl.DataFrame) -> pl.DataFrame:
    keys = [name for name in KEYS if name in rows]
    named = [interval_labels(rows[name]) if name == "interval" else rows[name].cast(pl.String) for name in keys]
    amounts = AMOUNT.decimals_of(pl.col("theirs", "ours", "difference"))
    return rows.select(*named, amounts, *["basis"] * ("basis" in rows))
