"""Turning rows of offers into the engine's blocks."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

import polars as pl

from dispatch.engine.market import Block
from dispatch.engine.records import records
from wesm.core.units import POWER, PRICE


class Offer(NamedTuple):
    blocks: tuple[Block, ...]
    ramp_rate: float | None  # the lowest on any of its rows


Offers = Mapping[str, dict[str, Offer]]  # by resource, then by product


def offers_in(rows: pl.DataFrame) -> Offers:
    """Return the offers among one interval's rows."""
    offers: dict[str, dict[str, Offer]] = defaultdict(dict)
    if rows.is_empty():
        return offers
    grouped = rows.group_by("resource", "product", maintain_order=True).agg(
        "mw", "price", pl.min("ramp_rate"), pl.len()
    )
    mw, price = (grouped[name].explode().to_numpy() for name in ("mw", "price"))
    blocks = records(Block, mw / POWER.one, price / PRICE.one)
    for code, product, rate, count in grouped.drop("mw", "price").iter_rows():
        offers[code][product] = Offer(tuple(islice(blocks, count)), None if rate is None else rate / POWER.one)
    return offers
