"""Pairing sellers with buyers in whole centavos, so that both sides add up to what was billed. The method is ours."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

import numpy as np
import polars as pl

from settlement.rules.editions import Edition
from wesm.core.units import AMOUNT, TOTAL, shares_of

CENTAVO = AMOUNT.one // TOTAL.one
PAIRS = pl.Schema({"seller": pl.String, "buyer": pl.String, "kind": pl.String, "base": pl.Int64, "vat": pl.Int64})


class Kind(StrEnum):
    VATABLE = "vatable"
    ZERO_RATED = "zero-rated"
    UNMATCHED = "unmatched"  # it has one side only: the other is the operator's unallocated and rounding accounts


@dataclass(frozen=True)
class Billed:
    """A member's VAT base and VAT of a whole period, in centavos. A seller's are positive, and a buyer's negative."""

    code: str
    zero_rated: bool
    base: int
    vat: int


def pairs_in_centavos(members: Sequence[Billed], edition: Edition, rate: Decimal) -> pl.DataFrame:
    """Return `PAIRS` that add up to each member's base and VAT. A pair's figures are within a centavo of the exact.

    Sales and purchases need not be equal, so what the pairs leave of a member's figures is a row of its own.
    The members' order breaks ties, and never their codes, which can be corrected.
    """
    sellers, buyers = [each for each in members if each.base > 0], [each for each in members if each.base < 0]
    pairs = _matched(sellers, buyers, edition, rate) if sellers and buyers else pl.DataFrame(schema=PAIRS)
    rests = []
    for side, sign, own in (("seller", 1, sellers), ("buyer", -1, buyers)):
        sums = pairs.group_by(side).agg(pl.sum("base", "vat")).rows_by_key(side, unique=True)
        for each in own:
            base, vat = sums.get(each.code, (0, 0))
            rest = {"base": sign * each.base - base, "vat": sign * each.vat - vat}
            rests.append({side: each.code, "kind": Kind.UNMATCHED.value, **rest})
    return pl.concat([pairs, pl.DataFrame(rests, PAIRS)]).filter((pl.col("base") != 0) | (pl.col("vat") != 0))


def _matched(sellers: Sequence[Billed], buyers: Sequence[Billed], edition: Edition, rate: Decimal) -> pl.DataFrame:
    by_place = {f"{place:09}": each for place, each in enumerate([*sellers, *buyers])}
    exact = edition.allocate_vat(
        {place: TOTAL.decimal(each.base) for place, each in by_place.items()},
        [place for place, each in by_place.items() if each.zero_rated],
        rate,
    ).sort("seller", "buyer")
    sold, taxed = (exact[name].to_numpy().reshape(len(sellers), len(buyers)) for name in ("amount", "vat"))

    sales = [each.base for each in sellers]
    base = _rounded_both_ways(sold, sales, shares_of(sum(sales), sold.sum(axis=0).tolist()))
    rows, columns = ([at for at, each in enumerate(side) if not each.zero_rated] for side in (sellers, buyers))
    vatable, vat = np.zeros_like(base, bool), np.zeros_like(base)
    vatable[cells := np.ix_(rows, columns)] = True
    vat[cells] = _rounded_both_ways(taxed[cells], [sellers[at].vat for at in rows], [-buyers[at].vat for at in columns])

    codes = {place: each.code for place, each in by_place.items()}
    return exact.select(
        pl.col("seller", "buyer").replace_strict(codes),
        kind=pl.when(pl.Series(vatable.ravel()))
        .then(pl.lit(Kind.VATABLE.value))
        .otherwise(pl.lit(Kind.ZERO_RATED.value)),
        base=pl.Series(base.ravel()),
        vat=pl.Series(vat.ravel()),
    )


def _rounded_both_ways(exact: np.ndarray, row_totals: Sequence[int], column_totals: Sequence[int]) -> np.ndarray:
    """Return the cells in centavos, each cut down or one more, so that rows and columns come nearest their totals.

    Each row gives its spare centavos to the columns that still lack most, which places the most (Ryser's construction).
    """
    cells, cut_off = np.divmod(exact, CENTAVO)
    lacking = np.array(column_totals, np.int64) - cells.sum(axis=0)
    for row, remainders, total in zip(cells, cut_off, row_totals, strict=True):
        neediest = np.lexsort((-remainders, -lacking))[: max(total - row.sum(), 0)]
        raised = neediest[lacking[neediest] > 0]
        row[raised] += 1
        lacking[raised] -= 1
    return cells
