"""The five-minute settlement calculation, from final prices and quantities to balanced lines."""

from dataclasses import dataclass

import polars as pl

from settlement.rules.common import POOL_KEY, zero_parts_unless_model_priced
from settlement.rules.five_minute import allocation, contracts, energy, surplus
from wesm.core.calendar import intervals_in_words
from wesm.core.errors import WesmError
from wesm.core.frames import left_join
from wesm.core.units import AMOUNT, int64


@dataclass(frozen=True)
class Settlement:
    lines: pl.DataFrame  # a row for each interval and resource
    contracts: pl.DataFrame  # for each interval and BCQ
    surplus: pl.DataFrame  # for each interval and settlement region


def settle(lines: pl.DataFrame, bcqs: pl.DataFrame) -> Settlement:
    """Settle any set of whole intervals, given in any order.

    `lines` has interval, resource, kind, settlement_region, price, loss, congestion, flag, schedule and metered.
    `bcqs` has interval, seller, buyer, reference and quantity, and each of its resources must have a line.
    """
    try:
        settled = _calculate(_sorted_by_code(lines), bcqs)
    except pl.exceptions.InvalidOperationError as error:
        if "conversion from `i128` to `i64`" not in str(error):
            raise
        raise WesmError(
            f"An amount within {intervals_in_words(lines['interval'].unique())} is beyond what a line can hold, "
            f"₱{AMOUNT.show(2**63 - 1)}. Check the prices and quantities for a wrong unit."
        ) from error
    unbalanced = allocation.unbalanced_pools(settled.lines, settled.surplus)
    if not unbalanced.is_empty():
        raise WesmError(f"The lines of {intervals_in_words(unbalanced['interval'])} do not add up to zero.")
    return settled


def _calculate(lines: pl.DataFrame, bcqs: pl.DataFrame) -> Settlement:
    lines = zero_parts_unless_model_priced(lines)
    if "buying_price" not in lines:
        lines = lines.with_columns(buying_price=pl.lit(None, pl.Int64))
    averages = surplus.generation_weighted_parts(lines)
    lines = left_join(lines, averages, POOL_KEY)

    traded = contracts.with_party_prices(bcqs, lines).pipe(contracts.with_values).pipe(contracts.with_line_rental_terms)
    lines = energy.with_energy_amounts(lines, traded)
    pools = left_join(surplus.surplus_pools(lines), averages, POOL_KEY).sort("settlement_region", "interval")

    lines = allocation.with_contributions(allocation.with_spot_terms(lines), traded, pools)
    pools = allocation.with_unallocated(allocation.with_total_weights(pools, lines))
    lines = allocation.with_shares(lines, pools)
    return Settlement(*(frame.with_columns(int64(pl.col(pl.Int128))) for frame in (lines, traded, pools)))


def _sorted_by_code(lines: pl.DataFrame) -> pl.DataFrame:
    codes = lines["resource"].rle().struct.field("value").to_list()
    return lines if codes == sorted(codes) else lines.sort("resource", "interval")
