"""A day's offers, forecasts and requirements as NumPy arrays, which a forked process can read, unlike a frame."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import islice, repeat
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from dispatch.engine.market import Block
from wesm.core.units import POWER, PRICE


class Offer(NamedTuple):
    blocks: tuple[Block, ...]
    ramp_rate: float | None  # the lowest on any of its rows


class IntervalRows:
    def __init__(self, rows: pl.DataFrame, columns: Sequence[str]) -> None:
        rows = rows.sort("interval", maintain_order=True)
        self._intervals, self._columns = rows["interval"].to_numpy(), [_as_array(rows[name]) for name in columns]

    def columns_at(self, interval: int) -> list[list[Any]]:
        start, end = np.searchsorted(self._intervals, [interval, interval + 1])
        return [column[start:end].tolist() for column in self._columns]

    def at(self, interval: int) -> list[tuple[Any, ...]]:
        return list(zip(*self.columns_at(interval), strict=True))


def _as_array(column: pl.Series) -> np.ndarray:
    if column.dtype == pl.Categorical:  # one text for each code, and not for each row
        codes = column.unique()
        texts = np.empty(int(column.to_physical().to_numpy().max(initial=0)) + 1, object)
        texts[codes.to_physical().to_numpy()] = codes.to_list()
        return texts[column.to_physical().to_numpy()]
    if not column.has_nulls():
        return column.to_numpy()
    values, known = np.full(len(column), None, object), column.is_not_null().to_numpy()
    values[known] = column.drop_nulls().to_list()
    return values


class OfferRows:
    def __init__(self, rows: pl.DataFrame) -> None:
        key = ("interval", "resource", "product")
        rows = rows.sort(*(pl.col(name).to_physical() for name in key), "price")
        offers = rows.group_by(key, maintain_order=True).agg(pl.min("ramp_rate"), pl.len())
        self._offers = IntervalRows(offers, ("resource", "product", "ramp_rate", "len"))
        # Divided by NumPy, since Polars would multiply by the reciprocal.
        mw, price = rows["mw"].to_numpy() / POWER.one, rows["price"].to_numpy() / PRICE.one
        self._blocks = IntervalRows(
            pl.DataFrame({"interval": rows["interval"], "mw": mw, "price": price}), ("mw", "price")
        )

    def at(self, interval: int) -> dict[str, dict[str, Offer]]:
        """Return the offers by resource, and then by product."""
        offers: dict[str, dict[str, Offer]] = defaultdict(dict)
        blocks = map(tuple.__new__, repeat(Block), self._blocks.at(interval))  # a third of the time of calling `Block`
        for code, product, rate, count in self._offers.at(interval):
            offers[code][product] = Offer(tuple(islice(blocks, count)), None if rate is None else rate / POWER.one)
        return offers
