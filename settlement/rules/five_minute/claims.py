"""Settling the claims that end on a day: validating grounds against final prices, then awards and their recovery."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import polars as pl

from settlement.rules.common import LINE_KEY
from settlement.rules.day_data import span_of
from settlement.rules.five_minute import compensation
from settlement.rules.five_minute.compensation import FLAG_NEEDED
from settlement.rules.five_minute.pricer import Pricer
from wesm.core.calendar import PER_DAY, Span, intervals_in_words
from wesm.core.errors import WesmError, comma_list
from wesm.core.frames import left_join
from wesm.core.terms import Ground, Kind
from wesm.core.units import AMOUNT, POWER, int128


@dataclass(frozen=True)
class SettledClaim:
    outcome: dict[str, Any]  # as it is stored: the claim, its award, and its `charges`
    estimated_values: int
    warnings: list[str]


def settle_claim(claim: dict[str, Any], pricer: Pricer) -> SettledClaim:
    try:
        return _settle_claim(claim, pricer)
    except WesmError as error:
        raise WesmError(f"Claim {claim['code']} cannot be settled: {error}. Fix the claim, or reject it.") from error


def _settle_claim(claim: dict[str, Any], pricer: Pricer) -> SettledClaim:
    days = [_lines_of_day(claim, part, pricer) for part in span_of(claim).by_day()]
    unit, region = (pl.concat([day[side] for day in days]) for side in (0, 1))
    if cause := next(_unmet_conditions(claim, unit), None):
        raise WesmError(cause)
    award = compensation.compute_award(unit, claim["ground"], AMOUNT.scaled(claim["approved_cost"]), pricer.edition)
    recovered = compensation.recovery_shares(region, award.paid)
    if award.paid and recovered.is_empty():
        raise WesmError("no customer in its region withdrew energy, so nobody can bear it")
    claimant = {"participant": unit["participant"][-1], "resource": claim["resource"]}
    charges = [
        claimant | {"charge": "compensation", "amount": award.paid},
        *recovered.select("participant", "resource", "amount", charge=pl.lit("compensation_recovery")).to_dicts(),
    ]
    figures = {name: value for name, value in asdict(award).items() if value is not None}
    outcome = {**claim, **figures, "paid": award.paid, "charges": charges}
    estimated = int(unit["estimated"].sum()) + int(region["estimated"].sum())
    return SettledClaim(outcome, estimated, list(_missing_input_warnings(claim, unit)))


def _lines_of_day(claim: dict[str, Any], span: Span, pricer: Pricer) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return one day's lines of the claiming unit, and those of the unit and its region's customers and storage."""
    code, day = claim["resource"], pricer.day(span.first // PER_DAY)
    own = day.resources.filter(resource=code) if day else pl.DataFrame()
    if day is None or own.is_empty():
        raise WesmError(f"nothing is on record for {code} on {span.first_day}")
    lines = day.with_series(day.priced_lines(span), "meter", span).with_columns(estimated=pl.col("metered").is_null())
    is_relevant = (pl.col("kind") != Kind.GENERATOR.value) | (pl.col("resource") == code)
    lines = day.with_estimates(lines, span).filter(pl.col("region") == own["region"].item(), is_relevant)
    if not (unmetered := lines.filter(pl.col("metered").is_null())).is_empty():
        codes = comma_list(sorted(unmetered["resource"].unique()))
        raise WesmError(f"there is no meter value for {codes} in {intervals_in_words(unmetered['interval'].unique())}")

    columns = ("participant", "metered", "estimated", "schedule", "constrained_on")
    unit = day.with_series(lines.filter(resource=code).select(*LINE_KEY, *columns), "incidental energy", span)
    unit = left_join(unit, pricer.final_prices_at(day, list(span)).drop("schedule"), LINE_KEY)
    sold = day.bcqs(span).filter(seller=code).group_by("interval", resource="seller").agg(sold=int128("quantity").sum())
    minimums = [
        pl.when(span_of(each).as_filter()).then(pl.lit(POWER.scaled(each["min_mw"]), pl.Int64))
        for each in claim["designations"]
    ]
    unit = left_join(unit, sold, LINE_KEY).with_columns(
        pl.col("sold", "incidental").fill_null(0),
        declared=pl.col("incidental").is_not_null(),
        must_run_minimum=pl.max_horizontal(pl.lit(None, pl.Int64), *minimums),
    )
    return unit, lines.select("resource", "participant", "kind", "metered", "estimated")


def _unmet_conditions(claim: dict[str, Any], unit: pl.DataFrame) -> Iterator[str]:
    """Yield each way in which the claim fails its ground, which must hold in every one of its intervals (§8.3.1)."""
    ground, code = Ground(claim["ground"]), claim["resource"]
    faults = {f"there is no price for {code}": pl.col("price").is_null()}
    if ground == Ground.MUST_RUN:
        faults[f"{code} is not designated must-run, nor held up for security,"] = pl.col("must_run_minimum").is_null()
    else:
        flag = FLAG_NEEDED[ground]
        faults[f"the price of {code} does not have the flag {flag}"] = pl.col("flag") != flag.value
    if ground == Ground.CONSTRAINED_ON:
        faults[f"the prices give no constrained_on_mw for {code}"] = pl.col("constrained_on").is_null()
        faults[f"{code} was not constrained on"] = pl.col("constrained_on").max() == 0
    for cause, where in faults.items():
        if intervals := unit.filter(where)["interval"].to_list():
            yield f"{cause} in {intervals_in_words(intervals)}"


def _missing_input_warnings(claim: dict[str, Any], unit: pl.DataFrame) -> Iterator[str]:
    absent = {"no incidental energy is loaded for {}, so none is deducted": ~pl.col("declared")}
    if claim["ground"] == Ground.MUST_RUN:
        absent["{} has no schedule, so it counts as held at its minimum"] = pl.col("schedule").is_null()
    for text, where in absent.items():
        if intervals := unit.filter(where)["interval"].to_list():
            yield f"Claim {claim['code']}, {intervals_in_words(intervals)}: {text.format(claim['resource'])}."
