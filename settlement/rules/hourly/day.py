"""Computing an hourly day: final prices, lines and the surplus."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import polars as pl

from settlement.rules.common import HOURLY_AMOUNTS
from settlement.rules.computed_day import ComputedDay, check_bcqs, meter_warnings, unallocated_warnings
from settlement.rules.day_data import DayData, TradingDay
from settlement.rules.hourly import amounts
from settlement.rules.hourly.pricer import Pricer, refuse_unpriced
from settlement.rules.market_fee import market_fee
from settlement.rules.surplus_reasons import hourly_reasons
from wesm.core.calendar import Span, intervals_in_words
from wesm.core.errors import WesmError, comma_list
from wesm.core.units import POWER, amount, int64, int128, negated


@dataclass(frozen=True)
class SettledHours:
    lines: pl.DataFrame
    rentals: pl.DataFrame
    rights: pl.DataFrame
    pools: pl.DataFrame
    warnings: list[str]


def compute(data: DayData) -> ComputedDay:
    day, span = data.own_day, data.span
    if data.claims:
        codes = comma_list([claim["code"] for claim in data.claims])
        raise WesmError(f"The hourly rules have no compensation. Reject claim {codes}, and use a manual adjustment.")
    _refuse_five_minute_data(day, span)
    hours, meter = settle_hours(data), day.series("meter", span)
    contracts = hours.rentals.with_columns(
        value=int64(amount("seller_price", "quantity")),
        buyer_difference=int64(amount("buyer_price", "quantity") - amount("seller_price", "quantity")),
    )
    contracts = contracts.sort("seller", "buyer", "reference", "interval")
    return ComputedDay(
        hours.lines,
        {"hourly lines": hours.lines, "contracts": contracts, "surplus": hours.pools},
        estimated_values=int(hours.lines["estimated"].sum()),
        provisional_prices=hours.lines.select(day.is_provisional().sum()).item(),
        warnings=[*meter_warnings(meter, day.resources), *unallocated_warnings(hours.pools), *hours.warnings],
        reasons=[each._asdict() for each in hourly_reasons(hours.lines)],
    )


def settle_hours(data: DayData) -> SettledHours:
    day, span = data.own_day, data.span
    bcqs, awards = day.bcqs(span), day.series("reserve awards", span)
    check_bcqs(bcqs, day.resources)
    awarded = awards.filter((pl.col("awarded") != 0) | (pl.col("delivered") != 0))
    _refuse_unregistered(day, "A reserve award", set(awarded["resource"]))
    pricer = Pricer(data)
    lines = pricer.price_lines(day, span)
    refuse_unpriced(lines, day.edition)
    assumed = list(pricer.missing_input_warnings(day, lines)) if day.edition.checks_missing_inputs else []
    lines = amounts.with_reserve_recovery(amounts.with_energy_amounts(amounts.with_reserve_payments(lines, awards)))
    rentals = amounts.with_line_rentals(bcqs, lines)
    rights = amounts.with_right_amounts(_transmission_rights(day, span), lines)
    lines = amounts.with_line_sums(lines, rentals.with_columns(resource="payer"), line_rental=negated("rental"))
    lines, pools = amounts.with_surplus(amounts.with_rights(lines, rights))
    totals = lines.select(int128(name).sum() for name in (*HOURLY_AMOUNTS, "nss_pro_rata")).row(0)
    if sum(totals) + sum(pools["unallocated"]):
        raise WesmError(f"The lines of {span.in_words()} do not add up to zero.")
    lines = lines.with_columns(*map(int64, HOURLY_AMOUNTS), market_fee=market_fee(day.fee_rate))
    return SettledHours(lines, rentals, rights, pools.with_columns(int64(pl.col(pl.Int128))), assumed)


def _transmission_rights(day: TradingDay, span: Span) -> pl.DataFrame:
    owners, rows = dict(day.resources.select("resource", "participant").iter_rows()), []
    hours = day.rule_set.intervals(span)
    for right in day.notices("transmission rights"):
        code, sending, receiving, holder = (right[name] for name in ("code", "sending", "receiving", "holder"))
        _refuse_unregistered(day, f"Transmission right {code}", {sending, receiving})
        scaled = POWER.scaled(right["mw"]), int(Decimal(right["loss_percent"]) * amounts.PERCENT / 100)
        rows += [(hour, code, sending, receiving, holder or owners[sending], *scaled) for hour in hours]
    codes = dict.fromkeys(("right", "sending", "receiving", "holder"), pl.Categorical)
    schema: dict[str, Any] = {"interval": pl.Int32, **codes, "mw": pl.Int64, "loss": pl.Int64}
    return pl.DataFrame(rows, schema, orient="row")


def _refuse_unregistered(day: TradingDay, what: str, codes: set[str]) -> None:
    if unknown := sorted(codes - set(day.resources["resource"])):
        raise WesmError(f"{what} names {comma_list(unknown)}, which is not registered for {day.span}.")


def _refuse_five_minute_data(day: TradingDay, span: Span) -> None:
    """Raise if an hourly day has non-zero meter data or BCQs in an interval that does not end an hour.

    Five minutes' energy must not pass for the hour's. Loading checks this too, but the rule set may have changed since.
    """
    step = day.rule_set.step
    for name, column in (("meter", "metered"), ("bcqs", "quantity")):
        rows = day.series(name, day.rule_set.aligned_span(span))
        stray = rows.filter(pl.col("interval") % step != step - 1, pl.col(column) != 0)
        if not stray.is_empty():
            what, when = "meter data" if name == "meter" else "BCQs", intervals_in_words(stray["interval"].unique())
            raise WesmError(f"{day.span} is under the hourly rules, but has {what} for {when}. Load those as zero.")
