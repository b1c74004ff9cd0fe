"""Splitting the difference between two runs into effects that add up to it exactly.

Prices change first, on the old quantities. Quantities then change at the new prices.
"""

from collections.abc import Iterator
from datetime import date

import polars as pl

from settlement.rules.common import LINE, SHARES
from settlement.rules.compensation import market_fee
from settlement.runs import results
from settlement.runs.inputs import PinnedDay
from settlement.runs.models import ContractSeries, DayInputs, LineSeries, Run
from wesm.calendar import Span
from wesm.errors import WesmError
from wesm.frames import beside
from wesm.units import amount, negated, wide

EFFECTS = ("price", "metered_quantity", "contract", "surplus_share", "compensation")
AMOUNTS = ("gross", "contracts", "market_fee", *SHARES)
KEY = {"participant": pl.String, "charge": pl.String, "trading_day": pl.Date}


def shared_days(old: Run, new: Run, within: Span | None = None) -> list[tuple[Span, DayInputs, DayInputs]]:
    span = old.span.overlap(new.span)
    if span and within:
        span = span.overlap(within)
    if span is None:
        raise WesmError(f"{old} ({old.span}) and {new} ({new.span}) have no interval in common.")
    return list(zip(span.by_day(), results.days_of(old, span), results.days_of(new, span), strict=True))


def effects(old: Run, new: Run, within: Span | None = None) -> pl.DataFrame:
    """For each participant, charge and day that moved: its `difference`, and the effects, as amounts."""
    rows = [row for span, *days in shared_days(old, new, within) if days[0] != days[1] for row in _day(span, *days)]
    frame = pl.DataFrame(rows, {**KEY, "effect": pl.String, "amount": pl.Int128}, orient="row")
    sums = frame.group_by(*KEY).agg(
        pl.col("amount").sum().alias("difference"),
        *(pl.col("amount").filter(pl.col("effect") == effect).sum().alias(effect) for effect in EFFECTS),
    )
    return sums.filter(pl.any_horizontal(pl.col(*EFFECTS) != 0)).sort(*KEY)


def _day(span: Span, old: DayInputs, new: DayInputs) -> Iterator[tuple[str, str, date, str, int]]:
    before, after = (results.stored(LineSeries, day, span, ["price", "metered", *AMOUNTS]) for day in (old, new))
    before = _at_new_prices(before, after, results.stored(ContractSeries, old, span), old, new)
    was = {name: wide(name) for name in (*AMOUNTS, "gross_repriced", "contracts_repriced", "fee_repriced")}
    parts = [
        before.select(
            "participant",
            **{
                "energy price": was["gross_repriced"] - was["gross"] + was["contracts_repriced"] - was["contracts"],
                "energy metered_quantity": negated("gross_repriced"),
                "energy contract": negated("contracts_repriced"),
                "market_fee price": was["fee_repriced"] - was["market_fee"],
                "market_fee metered_quantity": negated("fee_repriced"),
                **{f"{share} surplus_share": negated(share) for share in SHARES},
            },
        ),
        after.select(
            "participant",
            **{
                "energy metered_quantity": wide("gross"),
                "energy contract": wide("contracts"),
                "market_fee metered_quantity": wide("market_fee"),
                **{f"{share} surplus_share": wide(share) for share in SHARES},
            },
        ),
    ]
    for part in parts:
        for row in part.group_by("participant").sum().iter_rows(named=True):
            participant = row.pop("participant")
            for name, value in row.items():
                charge, effect = name.split()
                yield participant, charge, span.first_day, effect, value
    for day, sign in ((old, -1), (new, 1)):
        for claim in results.claims_of([day], span):
            for participant, _, charge, value in claim["charges"]:
                yield participant, charge, span.first_day, "compensation", sign * value


def _at_new_prices(
    before: pl.DataFrame, after: pl.DataFrame, contracts: pl.DataFrame, old: DayInputs, new: DayInputs
) -> pl.DataFrame:
    """The old lines with what their quantities would be worth now. A resource that has gone keeps its old price."""
    new_prices = after.select(*LINE, new_price="price")
    contracts = beside(contracts.with_columns(resource="reference"), new_prices, LINE)
    change = (amount("new_price", "quantity") - pl.col("value")).fill_null(0)
    sides = [
        contracts.select("interval", resource=side, change=change * sign)
        for side, sign in (("seller", -1), ("buyer", 1))
    ]
    lines = beside(beside(before, new_prices, LINE), pl.concat(sides).group_by(LINE).sum(), LINE)
    return lines.join(PinnedDay.of(old).resources.select("resource", "kind"), on="resource").with_columns(
        gross_repriced=amount(pl.coalesce("new_price", "price"), "metered"),
        contracts_repriced=wide("contracts") + pl.col("change").fill_null(0),
        fee_repriced=market_fee(PinnedDay.of(new).fee_rate),
    )
