"""The tables of `wesm export` that come from a settlement run."""

from collections.abc import Iterator

import polars as pl

from settlement.rules.common import HOURLY_AMOUNTS, LINE_KEY, SURPLUS_SHARES, uncontracted_mw
from settlement.rules.prices.averages import published_averages
from settlement.runs import results
from settlement.runs.items import items_of
from settlement.runs.models import ContractSeries, Run
from settlement.runs.pinned_day import PinnedDay
from wesm.core.calendar import Span
from wesm.core.csv_tables import export_frame
from wesm.core.regions import JOINED_REGIONS
from wesm.core.rulesets import RuleSet
from wesm.core.units import AMOUNT, ENERGY, POWER, PRICE, Unit

LINE_AMOUNTS = ("gross", "contracts", "energy", *SURPLUS_SHARES)
DETAIL_AMOUNTS = ("energy_part", "loss_part", "congestion_part", "spot_loss_term", "spot_congestion_term")
RENTAL_TERMS = ("seller_loss_term", "seller_congestion_term", "buyer_loss_term", "buyer_congestion_term")


def lines(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    return lines_of(results.latest_run(span, run), span)


def lines_of(run: Run, span: Span, **filters: object) -> Iterator[pl.DataFrame]:
    """Yield each day's lines for export. It has the hourly rules' columns if the run has any hourly day."""
    hourly = any(day.rule_set == RuleSet.HOURLY for day in run.days.only("parameters"))
    more: dict[str, Unit | None] = {"market_fee": AMOUNT}
    if hourly:
        more |= {"ex_post_price": PRICE, **dict.fromkeys(HOURLY_AMOUNTS, AMOUNT)}
    wanted = ["price", "metered", "method", "flag", "schedule", *LINE_AMOUNTS, *DETAIL_AMOUNTS[1:], *more]
    more |= {"quality": None, "method": None}
    units = {"price": PRICE, "mwh": ENERGY, **dict.fromkeys(LINE_AMOUNTS, AMOUNT), "flag": None, "schedule_mw": POWER}
    for day in results.days_of(run, span):
        rows = results.stored_lines(day, span, wanted, **filters).with_columns(
            mwh="metered",
            quality=results.line_quality(day),
            schedule_mw="schedule",
            energy_part=pl.col("energy") - pl.col("loss_part") - pl.col("congestion_part"),
        )
        yield export_frame(rows, ("resource", "participant"), **units, **dict.fromkeys(DETAIL_AMOUNTS, AMOUNT), **more)


def final_prices(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    for day in results.days_of(results.latest_run(span, run), span):
        rows = results.stored_lines(day, span, ["price", "loss", "congestion", "flag", "price_change", "ex_post_price"])
        rows = rows.unique(LINE_KEY)  # the holder of a transmission right may have a line too
        rows = rows.with_columns(raw_price=pl.col("price") - pl.col("price_change"))
        prices = dict.fromkeys(("price", "loss", "congestion"), PRICE)
        yield export_frame(rows, ("resource",), **prices, flag=None, raw_price=PRICE, ex_post_price=PRICE)


def averages_by_day(span: Span) -> Iterator[pl.DataFrame]:
    """Yield each day's average prices for every area that the market operator publishes, joined regions included."""
    for rows in _prices_with_regions(span, None):
        averages = [published_averages(rows)]
        for name, regions in JOINED_REGIONS.items():
            joined = published_averages(rows.filter(pl.col("region").is_in(regions)))
            averages.append(joined.filter(region="SYSTEM").with_columns(region=pl.lit(name)))
        yield pl.concat(averages)


def average_prices(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    for rows in _prices_with_regions(span, run):
        yield export_frame(published_averages(rows), ("region",), generator_weighted=PRICE, load_weighted=PRICE)


def _prices_with_regions(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    for day in results.days_of(results.latest_run(span, run), span):
        lines = results.stored_lines(day, span, ["price", "schedule"])
        yield lines.join(PinnedDay.from_inputs(day).resources, on="resource")


def contracts(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    for day in results.days_of(results.latest_run(span, run), span):
        rows = results.stored_rows(ContractSeries, day, span)
        rows = rows.with_columns(mwh="quantity", buyer_value=pl.col("value") + pl.col("buyer_difference"))
        amounts = dict.fromkeys(("value", *RENTAL_TERMS, "buyer_value"), AMOUNT)
        yield export_frame(rows, ContractSeries.labels, mwh=ENERGY, **amounts)


def reserve_lines(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    for day in results.days_of(results.latest_run(span, run), span):
        payments = items_of([day], span, charge="reserve_payment")
        rows = payments.with_columns(product="item", awarded_mw="mw", spot_mw=uncontracted_mw("mw", "contracted_mw"))
        powers = dict.fromkeys(("awarded_mw", "contracted_mw", "spot_mw"), POWER)
        yield export_frame(rows, ("resource", "participant", "product"), **powers, price=PRICE, amount=AMOUNT)


def surplus(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    amounts = dict.fromkeys(("total", "loss", "congestion", "pro_rata", "unallocated"), AMOUNT)
    yield export_frame(results.surplus_rows(results.latest_run(span, run), span), ("settlement_region",), **amounts)


def totals(span: Span, run: int | None) -> Iterator[pl.DataFrame]:
    by_participant = results.rounded_totals(results.latest_run(span, run), span)
    rows = [(code, charge, amount) for code, charges in by_participant.items() for charge, amount in charges.items()]
    yield pl.DataFrame(rows, {"participant": pl.String, "charge": pl.String, "amount": pl.Decimal(38, 2)}, orient="row")


TABLES = {
    "lines": lines,
    "final-prices": final_prices,
    "average-prices": average_prices,
    "contracts": contracts,
    "reserve-lines": reserve_lines,
    "surplus": surplus,
    "totals": totals,
}
