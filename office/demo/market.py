"""The files of a made-up market on a three-region grid. The same seed always gives the same files."""

import shutil
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import polars as pl

from dispatch.runs.exports import TABLES
from settlement.accounts.payouts import payable_on
from settlement.billing.models import Issue
from wesm.core.calendar import PER_HOUR, Span, labels

PERIOD = "2026-03"
SPAN = Span.of_period(PERIOD)
QUARTER = "2026-Q1"
DATED = {"preliminary": date(2026, 3, 31), "final": date(2026, 4, 13), "adjustment": date(2026, 5, 18)}
SHORT_PAYER, SHARE_PAID = "HILAGA", Decimal("0.6")
DRAWN_ON, DRAWN = date(2026, 5, 4), Decimal(20_000_000)
SEED = 2026

# Shares of the peak, by hour of the day.
LOAD_SHAPE = (72, 69, 67, 66, 66, 68, 72, 78, 86, 92, 95, 95, 94, 97, 97, 94, 91, 93, 100, 100, 97, 92, 84, 77)
SUN_SHAPE = (0, 0, 0, 0, 0, 0, 8, 30, 55, 78, 92, 100, 100, 90, 72, 48, 22, 4, 0, 0, 0, 0, 0, 0)
PEAKS = {"ILAW_L1": 1150, "ILAW_L2": 200, "PABRIKA_L1": 120, "HILAGA_L1": 180, "ISLA_L1": 420, "TIMOG_L1": 400}
SOLAR, SOLAR_PEAK = "ARAW_G1", 180
CONTRACTS = (("HABAGAT_G1", "ILAW_L1", 8), ("BUKAL_G1", "ISLA_L1", 15), ("AGOS_G1", "TIMOG_L1", 12))  # MWh an interval


def write_before_dispatch(folder: Path) -> None:
    """Write the inputs of dispatch: registration, the network, offers and each hour's forecasts.

    All but the forecasts are copied from a folder beside this file.
    """
    _copy("standing", folder)
    random, days = np.random.default_rng(SEED), len(SPAN.by_day())
    heat, cloud = random.uniform(0.92, 1.04, days), random.uniform(0.55, 1, days)
    hourly = {code: np.outer(heat, LOAD_SHAPE) * peak / 100 for code, peak in PEAKS.items()}
    hourly[SOLAR] = np.outer(cloud, SUN_SHAPE) * SOLAR_PEAK / 100
    ends = labels(pl.Series(list(SPAN)))
    pl.concat(
        pl.DataFrame({"interval_end": ends, "resource": code, "forecast_mw": np.repeat(mw.ravel(), PER_HOUR)})
        for code, mw in hourly.items()
    ).write_csv(folder / "forecasts.csv", float_precision=1)


def write_after_dispatch(folder: Path) -> None:
    """Write meter data and snapshots that stray a little from the schedules, and the month's BCQs and claims."""
    _copy("billing", folder)
    schedules = pl.concat(TABLES["schedules"](SPAN)).filter(product="energy")
    stray = np.random.default_rng(SEED).normal(1, 0.004, schedules.height)
    actual = schedules.select("interval_end", "resource", mw=pl.col("mw").cast(pl.Float64) * stray)
    actual.select("interval_end", "resource", mwh=pl.col("mw") / PER_HOUR).write_csv(
        folder / "meter.csv", float_precision=4
    )
    actual.rename({"mw": "snapshot_mw"}).write_csv(folder / "snapshots.csv", float_precision=2)
    contracts = pl.DataFrame(CONTRACTS, ["seller", "buyer", "mwh"], orient="row")
    labels(pl.Series(list(SPAN))).to_frame().join(contracts, how="cross").write_csv(folder / "bcq.csv")


def write_correction(folder: Path) -> None:
    """Write one meter's corrected afternoon, and the surplus's flow-backs."""
    _copy("correction", folder)
    afternoon = Span.parse("2026-03-17T12:05..2026-03-17T18:00")
    pl.DataFrame(
        {"interval_end": labels(pl.Series(list(afternoon))), "resource": "HILAGA_L1", "mwh": "-15.25"}
    ).write_csv(folder / "meter-corrected.csv")


def write_collections(folder: Path, issue: Issue) -> None:
    """Write what buyers paid on the day. One pays its final statement short, and its cash security is drawn later."""
    rows: list[tuple[object, ...]] = []
    for each in issue.statements.filter(amount__lt=0):
        short = issue.stage == "final" and each.party["code"] == SHORT_PAYER
        amount = round(each.amount * SHARE_PAID, 2) if short else each.amount
        rows.append((str(each), issue.collect_by, f"BANK-{each.number}", str(amount), None))
        rows += [(str(each), DRAWN_ON, "DRAW-1", str(-DRAWN), "CASH-1")] * short
    _write_payments(folder / f"collected-{issue.stage}.csv", rows)


def write_payouts(folder: Path, day: date) -> None:
    """Write payments of all that sellers may be paid on the day."""
    rows = [(str(each), day, f"OUT-{day:%m%d}", str(amount), None) for each, amount in payable_on(day).items()]
    _write_payments(folder / f"paid-out-{day}.csv", rows)


def _write_payments(path: Path, rows: Sequence[tuple[object, ...]]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    pl.DataFrame(rows, ["statement", "paid_on", "reference", "amount", "security"], orient="row").write_csv(path)


def _copy(name: str, folder: Path) -> None:
    shutil.copytree(Path(__file__).with_name(name), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
