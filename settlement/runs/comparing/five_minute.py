"""Splitting the change in a five-minute day's amounts into effects. Prices change first, on the old quantities."""

import polars as pl

from settlement.rules.common import LINE_KEY, SURPLUS_SHARES
from settlement.rules.market_fee import market_fee
from settlement.runs.comparing.sides import Side
from settlement.runs.models import ContractSeries, DayInputs, LineSeries
from settlement.runs.pinned_day import PinnedDay
from wesm.core.frames import left_join
from wesm.core.units import amount, int128, negated

AMOUNTS = ("gross", "contracts", "market_fee", *SURPLUS_SHARES)


def effects(old: Side, new: Side) -> list[pl.DataFrame]:
    before, after = (side.rows(LineSeries, ["price", "metered", *AMOUNTS]) for side in (old, new))
    before = _lines_at_new_prices(before, after, old.rows(ContractSeries), old.inputs, new.inputs)
    return [
        before.select(
            "participant",
            **{
                "energy price": int128("gross_repriced")
                - int128("gross")
                + int128("contracts_repriced")
                - int128("contracts"),
                "energy metered_quantity": negated("gross_repriced"),
                "energy contract": negated("contracts_repriced"),
                "market_fee price": int128("fee_repriced") - int128("market_fee"),
                "market_fee metered_quantity": negated("fee_repriced"),
                **{f"{share} surplus_share": negated(share) for share in SURPLUS_SHARES},
            },
        ),
        after.select(
            "participant",
            **{
                "energy metered_quantity": int128("gross"),
                "energy contract": int128("contracts"),
                "market_fee metered_quantity": int128("market_fee"),
                **{f"{share} surplus_share": int128(share) for share in SURPLUS_SHARES},
            },
        ),
    ]


def _lines_at_new_prices(
    before: pl.DataFrame, after: pl.DataFrame, contracts: pl.DataFrame, old: DayInputs, new: DayInputs
) -> pl.DataFrame:
    """Return the old lines with their quantities valued at the new prices. A removed resource keeps its old price."""
    new_prices = after.select(*LINE_KEY, new_price="price")
    contracts = left_join(contracts.with_columns(resource="reference"), new_prices, LINE_KEY)
    change = (amount("new_price", "quantity") - pl.col("value")).fill_null(0)
    signs = {"seller": -1, "buyer": 1}
    sides = [contracts.select("interval", resource=side, change=change * sign) for side, sign in signs.items()]
    lines = left_join(left_join(before, new_prices, LINE_KEY), pl.concat(sides).group_by(LINE_KEY).sum(), LINE_KEY)
    return lines.join(PinnedDay.from_inputs(old).resources.select("resource", "kind"), on="resource").with_columns(
        gross_repriced=amount(pl.coalesce("new_price", "price"), "metered"),
        contracts_repriced=int128("contracts") + pl.col("change").fill_null(0),
        fee_repriced=market_fee(PinnedDay.from_inputs(new).fee_rate),
    )
