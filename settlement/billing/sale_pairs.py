"""The pairs of sellers and buyers in whole centavos, which add up on both sides to the bills. The method is ours."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import StrEnum

import numpy as np
import polars as pl

from settlement.rules.charges import StatementCharge, statement_charges
from settlement.rules.statement_charges import ZERO_RATED, PeriodTotals
from wesm.core.units import AMOUNT, TOTAL, pro_rata_shares

CENTAVO = AMOUNT.one // TOTAL.one
SIDES = ("seller", "buyer")


class Kind(StrEnum):
    VATABLE = "vatable"
    ZERO_RATED = "zero-rated"
    UNMATCHED = "unmatched"  # it has one side only: the other is the operator's unallocated and rounding accounts


def allocated_charges() -> dict[str, StatementCharge]:
    """Return the charges that have a column in the allocations, by that column."""
    return {charge.allocations_column: charge for charge in statement_charges() if charge.allocations_column}


def pairs_in_centavos(totals: PeriodTotals, billed: Mapping[tuple[str, str], Decimal]) -> pl.DataFrame:
    """Return seller, buyer, kind, base and the charges' columns, adding up to each member's net and `billed` charges.

    A pair's figures are within a centavo of the exact. Sales and purchases need not be equal, so what the pairs leave
    of a member's figures is a row of its own.
    """
    charges = allocated_charges()
    sellers, buyers = (
        {
            code: {"base": TOTAL.scaled(abs(net))}
            | {name: each.sign(side) * TOTAL.scaled(billed.get((code, each.name), 0)) for name, each in charges.items()}
            for code, net in totals.nets.items()
            if sign * net > 0
        }
        for side, sign in zip(SIDES, (1, -1), strict=True)
    )
    figures = ["base", *charges]
    schema = pl.Schema(dict.fromkeys((*SIDES, "kind"), pl.String()) | dict.fromkeys(figures, pl.Int64()))
    pairs = _matched_pairs(totals, sellers, buyers) if sellers and buyers else pl.DataFrame(schema=schema)
    unmatched = []
    for side, members in zip(SIDES, (sellers, buyers), strict=True):
        matched = pairs.group_by(side).agg(pl.sum(*figures)).rows_by_key(side, named=True, unique=True)
        for code, own in members.items():
            rest = {name: amount - matched.get(code, {}).get(name, 0) for name, amount in own.items()}
            unmatched.append({side: code, "kind": Kind.UNMATCHED.value, **rest})
    return without_zero_rows(pl.concat([pairs, pl.DataFrame(unmatched, schema)]))


def without_zero_rows(pairs: pl.DataFrame) -> pl.DataFrame:
    return pairs.filter(pl.any_horizontal(pl.exclude(*SIDES, "kind") != 0))


def _matched_pairs(
    totals: PeriodTotals, sellers: Mapping[str, Mapping[str, int]], buyers: Mapping[str, Mapping[str, int]]
) -> pl.DataFrame:
    """Return the pairs that have both sides. `sellers` and `buyers` give each member's centavos, by column."""
    # The members' order breaks ties, and never their codes, which can be corrected.
    places = {code: f"{place:09}" for place, code in enumerate([*sellers, *buyers])}
    by_place = totals.with_codes(places)

    def matrix(pairs: pl.DataFrame, column: str) -> np.ndarray:
        return pairs.sort(SIDES)[column].to_numpy().reshape(len(sellers), len(buyers))

    sold, sales = matrix(by_place.sales, "base"), [own["base"] for own in sellers.values()]
    figures = {"base": _round_to_totals(sold, sales, pro_rata_shares(sum(sales), sold.sum(axis=0).tolist()))}
    for name, charge in allocated_charges().items():
        rows, columns = ([own[name] for own in side.values()] for side in (sellers, buyers))
        figures[name] = _round_to_totals(matrix(charge.pairs(by_place), "amount"), rows, columns)

    zero_rated = pl.any_horizontal(pl.col(SIDES).is_in(by_place.members_with("vat", ZERO_RATED)))
    return by_place.sales.sort(SIDES).select(
        pl.col(SIDES).replace_strict({place: code for code, place in places.items()}),
        kind=pl.when(zero_rated).then(pl.lit(Kind.ZERO_RATED.value)).otherwise(pl.lit(Kind.VATABLE.value)),
        **{name: pl.Series(cells.ravel()) for name, cells in figures.items()},
    )


def _round_to_totals(exact: np.ndarray, row_totals: Sequence[int], column_totals: Sequence[int]) -> np.ndarray:
    """Return the cells in centavos, each cut down or one more, so that rows and columns come nearest their totals.

    Each row gives its spare centavos to the columns that still lack most, which places the most (Ryser's construction).
    """
    cells, cut_off = np.divmod(exact, CENTAVO)
    lacking = np.array(column_totals, np.int64) - cells.sum(axis=0)
    for row, remainders, total in zip(cells, cut_off, row_totals, strict=True):
        rounded_up = np.lexsort((-remainders, -lacking))[: max(total - row.sum(), 0)]
        raised = rounded_up[lacking[rounded_up] > 0]
        row[raised] += 1
        lacking[raised] -= 1
    return cells
