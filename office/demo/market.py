"""The files of a made-up market on a three-region grid. The same seed always gives the same files."""

import shutil
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl

from dispatch.runs.exports import TABLES
from settlement.accounts.payable import payable_on
from settlement.billing.models import Issue, Stage
from wesm.core.calendar import PER_HOUR, Span, interval_label, interval_labels

PERIOD = "2026-03"
SPAN = Span.of_period(PERIOD)
QUARTER = "2026-Q1"
ISSUE_DATES = {"preliminary": date(2026, 3, 31), "final": date(2026, 4, 13), "adjustment": date(2026, 5, 18)}
TAX_QUARTER = "2026-Q2"  # in which its statements are dated
SELLER, BUYER = "HABAGAT", "ILAW"  # of the first of the contracts
HIGH_PRICE_DAY, CAPPED_DAY = Span.parse("2026-03-10"), Span.parse("2026-03-11")  # two coal units are out
SHORT_PAYER, SHARE_PAID = "HILAGA", Decimal("0.6")
DRAW_DATE, DRAW_AMOUNT = date(2026, 5, 4), Decimal(20_000_000)
MISREAD_RESOURCE, MISREAD_SPAN, MISREAD_FACTOR = "HILAGA_L1", Span.parse("2026-03-17T12:05..2026-03-17T18:00"), 1.1
CHECKED_RESOURCE = "ILAW_L1"  # the only one with a check meter
FAILED_RESOURCE, FAILED_SPAN = "TIMOG_L1", Span.parse("2026-03-23T09:05..2026-03-23T15:00")
INTERVENTION, CLAIMANT = Span.parse("2026-03-19T14:05..2026-03-19T16:00"), "BUKAL_G1"
SEED = 2026

# Shares of the peak, by hour of the day.
LOAD_SHAPE = (72, 69, 67, 66, 66, 68, 72, 78, 86, 92, 95, 95, 94, 97, 97, 94, 91, 93, 100, 100, 97, 92, 84, 77)
SUN_SHAPE = (0, 0, 0, 0, 0, 0, 8, 30, 55, 78, 92, 100, 100, 90, 72, 48, 22, 4, 0, 0, 0, 0, 0, 0)
PEAK_LOAD_MW = {"ILAW_L1": 1150, "ILAW_L2": 200, "PABRIKA_L1": 120, "HILAGA_L1": 180, "ISLA_L1": 420, "TIMOG_L1": 400}
SOLAR_UNIT, SOLAR_PEAK_MW = "ARAW_G1", 180
CONTRACTS = (("HABAGAT_G1", "ILAW_L1", 8), ("BUKAL_G1", "ISLA_L1", 15), ("AGOS_G1", "TIMOG_L1", 12))  # MWh an interval
STARTING_MW = {"AMIHAN_G1": 600, "AMIHAN_G2": 300}  # the units with ramp limits
REGULATING_UNIT, REGULATING_MW = "HABAGAT_G1", 100


def write_master_data(folder: Path) -> None:
    """Write registration, the network, offers and notices."""
    _copy_bundled_files("standing", folder)


def write_before_dispatch(folder: Path, span: Span) -> None:
    """Write each hour's forecasts, and the snapshots that dispatch needs."""
    folder.mkdir(parents=True, exist_ok=True)
    random, days = np.random.default_rng(SEED), len(span.by_day())
    heat, cloud = random.uniform(0.92, 1.04, days), random.uniform(0.55, 1, days)
    hourly = {code: np.outer(heat, LOAD_SHAPE) * peak / 100 for code, peak in PEAK_LOAD_MW.items()}
    hourly[SOLAR_UNIT] = np.outer(cloud, SUN_SHAPE) * SOLAR_PEAK_MW / 100
    pl.concat(
        _interval_rows(span, resource=code).with_columns(forecast_mw=np.repeat(mw.ravel(), PER_HOUR))
        for code, mw in hourly.items()
    ).write_csv(folder / "forecasts.csv", float_precision=1)
    start = span.first - 1
    snapshots = [_interval_rows(Span(start, start), resource=code, snapshot_mw=mw) for code, mw in STARTING_MW.items()]
    online = _interval_rows(Span(start, span.last), resource=REGULATING_UNIT, snapshot_mw=REGULATING_MW)
    pl.concat([*snapshots, online]).write_csv(folder / "snapshots.csv")


def write_after_dispatch(folder: Path, span: Span) -> None:
    """Write meter data, checks of it and BCQs. In the demo's month, one meter is misread, and another sticks."""
    folder.mkdir(parents=True, exist_ok=True)
    actual = _actual_mw(span)
    error = pl.when(_is_misread()).then(MISREAD_FACTOR).otherwise(1)
    read = pl.when(_has_failed()).then(pl.col("mw").filter(_has_failed()).first()).otherwise(pl.col("mw") * error)
    _write_meter(folder / "meter.csv", actual.with_columns(mw=read))
    actual.rename({"mw": "snapshot_mw"}).write_csv(folder / "snapshots.csv", float_precision=2)
    _bcqs(span).write_csv(folder / "bcq.csv")
    checked = actual.filter(resource=CHECKED_RESOURCE)
    drift = np.random.default_rng(SEED + 1).normal(1, 0.002, checked.height)
    checked = checked.select("interval_end", "resource", check_mwh=pl.col("mw") * drift / PER_HOUR)
    checked.write_csv(folder / "check-meters.csv", float_precision=4)


def write_billing(folder: Path) -> None:
    """Write the terms of billing, the securities, and what the intervention and its claim need."""
    _copy_bundled_files("billing", folder)
    exchanges = pl.concat(TABLES["exchanges"](INTERVENTION)).select("interval_end", "from_region", "to_region", "mw")
    exchanges.write_csv(folder / "exchanges.csv")
    _interval_rows(INTERVENTION, resource=CLAIMANT, incidental_mwh=0).write_csv(folder / "incidental-energy.csv")


def write_surplus_records(folder: Path) -> None:
    """Write who must pass the surplus on, and the interest that the operator earned."""
    _copy_bundled_files("surplus", folder)


def write_correction(folder: Path) -> None:
    """Write the true values of the misread meter and of the failed one, and the surplus's flow-backs."""
    _copy_bundled_files("correction", folder)
    _write_meter(folder / "meter-corrected.csv", _actual_mw(SPAN).filter(_is_misread()))
    _write_meter(folder / "meter-recovered.csv", _actual_mw(SPAN).filter(_has_failed()))


def write_declaration(folder: Path, span: Span) -> None:
    """Write the BCQs that `SELLER` declares."""
    folder.mkdir(parents=True, exist_ok=True)
    _bcqs(span).filter(seller=CONTRACTS[0][0]).write_csv(folder / "bcq.csv")


def write_what_if(folder: Path) -> None:
    """Write a lower secondary cap."""
    _copy_bundled_files("what-if", folder)


def write_collections(folder: Path, issue: Issue) -> None:
    """Write the bank's statement of the day that buyers pay.

    On the final statements one pays short, and its cash security is drawn later. Another line names no statement.
    """
    lines: list[tuple[str, str, Decimal]] = []
    for each in issue.statements.filter(amount__lt=0):
        code = each.party["code"]
        short = issue.stage == Stage.FINAL and code == SHORT_PAYER
        paid = round(each.amount * SHARE_PAID, 2) if short else each.amount
        lines.append((f"Transfer from {code} for {each}", f"BANK-{each.number}", -paid))
        if short:
            _write_payments(folder / "draw.csv", [(str(each), DRAW_DATE, "DRAW-1", str(-DRAW_AMOUNT), "CASH-1")])
            proceeds = (DRAW_DATE, "Proceeds of a cash security", "DRAW-1", DRAW_AMOUNT)
            _write_bank_lines(folder / "bank-draw.csv", [proceeds])
            lines.append(("Deposit over the counter", "BANK-OTC", Decimal(15_000)))
    folder.mkdir(parents=True, exist_ok=True)
    _write_bank_lines(folder / "bank.csv", [(issue.collect_by, *line) for line in lines])


def write_payouts(folder: Path, day: date) -> None:
    """Write payments of all that sellers may be paid on the day, and the bank's line for them."""
    payable, reference = payable_on(day), f"OUT-{day:%m%d}"
    rows = [(str(each), day, reference, str(amount), None) for each, amount in payable.items()]
    _write_payments(folder / f"paid-out-{day}.csv", rows)
    if rows:
        _write_bank_lines(folder / f"bank-{day}.csv", [(day, "Batch transfer", reference, -sum(payable.values()))])


def _interval_rows(span: Span, **values: str | float) -> pl.DataFrame:
    """Return a row for each interval of the span, with the same values in each."""
    ends = interval_labels(pl.Series(list(span))).to_frame()
    return ends.with_columns(**{name: pl.lit(value) for name, value in values.items()})


def _bcqs(span: Span) -> pl.DataFrame:
    return pl.concat(_interval_rows(span, seller=seller, buyer=buyer, mwh=mwh) for seller, buyer, mwh in CONTRACTS)


def _actual_mw(span: Span) -> pl.DataFrame:
    """Return what each resource did in each interval, which strays a little from its schedule."""
    schedules = pl.concat(TABLES["schedules"](span)).filter(product="energy").sort("interval_end", "resource")
    noise = np.random.default_rng(SEED).normal(1, 0.004, schedules.height)
    return schedules.select("interval_end", "resource", mw=pl.col("mw").cast(pl.Float64) * noise)


def _is_misread() -> pl.Expr:
    return _is_within(MISREAD_RESOURCE, MISREAD_SPAN)


def _has_failed() -> pl.Expr:
    return _is_within(FAILED_RESOURCE, FAILED_SPAN)


def _is_within(resource: str, span: Span) -> pl.Expr:
    return (pl.col("resource") == resource) & pl.col("interval_end").is_in([interval_label(each) for each in span])


def _write_meter(path: Path, actual: pl.DataFrame) -> None:
    actual.select("interval_end", "resource", mwh=pl.col("mw") / PER_HOUR).write_csv(path, float_precision=4)


def _write_payments(path: Path, rows: Sequence[tuple[object, ...]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    pl.DataFrame(rows, ["statement", "paid_on", "reference", "amount", "security"], orient="row").write_csv(path)


def _write_bank_lines(path: Path, lines: Sequence[tuple[object, ...]]) -> None:
    rows = [list(map(str, line)) for line in lines]
    pl.DataFrame(rows, ["date", "description", "reference", "amount"], orient="row").write_csv(path)


def _copy_bundled_files(name: str, folder: Path) -> None:
    shutil.copytree(Path(__file__).with_name(name), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
