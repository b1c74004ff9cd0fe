"""Paying for reserves, and recovering the cost from their buyer. Ours: the manual only prices them."""

import polars as pl

from settlement.rules.common import LINE_KEY, uncontracted_mw
from settlement.rules.day_data import TradingDay
from wesm.core.calendar import Span, intervals_in_words
from wesm.core.units import capacity_amount, int64, interval_energy

AWARDS, CONTRACTS = "reserve awards", "reserve contracts"


def reserve_payment(day: TradingDay, lines: pl.DataFrame) -> pl.DataFrame:
    """Return, for each award, its price × the MW that no contract covers / 12."""
    contracts = day.series(CONTRACTS, day.span).drop("submission")
    rows = (
        _billed_awards(day, day.span)
        .join(lines.select(*LINE_KEY, "participant"), on=LINE_KEY)
        .join(contracts, on=[*LINE_KEY, "product"], how="left")
        .select(
            *LINE_KEY,
            "participant",
            item="product",
            price="clearing_price",
            mw="awarded",
            contracted_mw=pl.col("contracted").fill_null(0),
        )
    )
    spot = uncontracted_mw("mw", "contracted_mw")
    return rows.with_columns(quantity=interval_energy(spot), amount=int64(capacity_amount("price", spot)))


def reserve_recovery(day: TradingDay, lines: pl.DataFrame) -> pl.DataFrame:
    """Return the buyer's side of each payment, so that its bill can be traced to every award."""
    buyer = pl.lit(day.parameters["reserve_buyer"])
    return reserve_payment(day, lines).with_columns(-pl.col("mw", "quantity", "amount"), participant=buyer)


def unregistered_award_warnings(day: TradingDay, span: Span) -> list[str]:
    unowned = _billed_awards(day, span).join(day.resources, on="resource", how="anti")
    return [
        f"{resource} has no owner, so nobody is paid for its reserve awards of {intervals_in_words(intervals)}."
        for resource, intervals in unowned.group_by("resource").agg("interval").sort("resource").iter_rows()
    ]


def _billed_awards(day: TradingDay, span: Span) -> pl.DataFrame:
    awards = day.series(AWARDS, span)
    return awards.filter(pl.col("awarded") > 0) if day.parameters["reserve_buyer"] else awards.clear()
