"""The outcome of reconciling: how many amounts agree, and the others, largest difference first."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import polars as pl

from settlement.billing.estimates import Certainty
from wesm.core.calendar import labels
from wesm.core.shelf import Shelf
from wesm.core.units import AMOUNT

ROWS_A_PIECE = 20_000
PIECES_AT_ONCE = 20
KEYS = ("interval", "resource", "participant", "charge")
SIZE = pl.col("difference").abs()


class Differences:
    """Gathers amounts that stand side by side. Every line of a month may differ, so they wait on disk, in pieces."""

    def __init__(self, shelf: Shelf) -> None:
        self.compared = self.count = 0
        self._shelf, self._empty = shelf, pl.DataFrame()
        self._heads: list[tuple[int, int, int]] = []  # each piece's largest difference, its interval, and its number
        self._amounts, self._agreeing = Counter[str](), Counter[str]()  # by basis
        self._charges: dict[str, set[str]] = defaultdict(set)

    def add(self, both: pl.DataFrame) -> None:
        """Take in amounts with `theirs`, `ours`, their `difference`, whether each `agrees`, and perhaps a `basis`."""
        found = _in_order(both.filter(~pl.col("agrees")).drop("agrees"))
        self.compared, self.count, self._empty = self.compared + both.height, self.count + found.height, found.clear()
        for piece in found.iter_slices(ROWS_A_PIECE):
            head = piece.row(0, named=True)
            self._shelf.put({(number := len(self._heads)): piece})
            self._heads.append((abs(head["difference"]), head.get("interval", 0), number))
        if "basis" in both:
            for basis, charge, amounts, agreeing in (
                both.group_by("basis", "charge").agg(pl.len(), pl.sum("agrees")).rows()
            ):
                self._amounts[basis] += amounts
                self._agreeing[basis] += agreeing
                self._charges[basis].add(charge)

    def listed(self) -> Iterator[pl.DataFrame]:
        """Yield the table of differences in parts, or one empty part if there are none."""
        heads, held = sorted(self._heads, key=lambda head: (-head[0], head[1])), self._empty
        interval = pl.col("interval") if "interval" in held else pl.lit(0)
        while len(heads) > PIECES_AT_ONCE:
            held, heads = self._merged(held, heads[:PIECES_AT_ONCE]), heads[PIECES_AT_ONCE:]
            size, first, _ = heads[0]  # no row that is still on disk comes before this
            ahead = held.select((SIZE.gt(size) | (SIZE.eq(size) & (interval < first))).sum()).item()
            if ahead:
                yield _shown(held[:ahead])
            held = held[ahead:]
        yield _shown(self._merged(held, heads))

    def remarks(self) -> Iterator[str]:
        """Yield how many of the amounts of each basis agree, and what charges they are."""
        for basis in Certainty:
            if amounts := self._amounts[basis]:
                charges = ", ".join(sorted(self._charges[basis]))
                yield f"{basis.heading} ({charges}): {self._agreeing[basis]:,} of {amounts:,} agree."

    def _merged(self, held: pl.DataFrame, heads: list[tuple[int, int, int]]) -> pl.DataFrame:
        return _in_order(pl.concat([held, *(piece for *_, number in heads for piece in self._shelf.frames(number))]))


def _in_order(found: pl.DataFrame) -> pl.DataFrame:
    key = [name for name in KEYS if name in found]
    return found.sort(SIZE, *key, descending=[True] + [False] * len(key))


def _shown(found: pl.DataFrame) -> pl.DataFrame:
    named = [
        labels(found[name]) if name == "interval" else found[name].cast(pl.String) for name in KEYS if name in found
    ]
    amounts = AMOUNT.decimals_of(pl.col("theirs", "ours", "difference"))
    return found.select(*named, amounts, *["basis"] * ("basis" in found))
