"""The files of a made-up market on a three-region grid. The same seed always gives the same files."""

import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import polars as pl

from dispatch.runs.exports import TABLES
from settlement.billing.models import Statement
from wesm.core.calendar import PER_HOUR, PHILIPPINE_TIME, Span, labels

PERIOD = "2026-03"
SPAN = Span.of_period(PERIOD)
QUARTER = "2026-Q1"
ISSUED = {
    stage: datetime(2026, month, day, 10, tzinfo=PHILIPPINE_TIME)
    for stage, month, day in (("preliminary", 3, 31), ("final", 4, 13), ("adjustment", 5, 18))
}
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
    """Write one meter's corrected afternoon, and the payments that followed the final statements."""
    _copy("correction", folder)
    afternoon = Span.parse("2026-03-17T12:05..2026-03-17T18:00")
    pl.DataFrame(
        {"interval_end": labels(pl.Series(list(afternoon))), "resource": "HILAGA_L1", "mwh": "-15.25"}
    ).write_csv(folder / "meter-corrected.csv")
    final = Statement.objects.filter(issue__period__name=PERIOD, issue__stage="final").select_related("issue")
    rows = [
        (str(each), each.issue.pay_by if each.amount > 0 else each.issue.collect_by, str(each.amount)) for each in final
    ]
    pl.DataFrame(rows, ["statement", "paid_on", "amount"], orient="row").write_csv(folder / "payments.csv")


def _copy(name: str, folder: Path) -> None:
    shutil.copytree(Path(__file__).with_name(name), folder, dirs_exist_ok=True, copy_function=shutil.copyfile)
