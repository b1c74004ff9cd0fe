"""The files of a made-up market. The same seed always gives the same files."""

from pathlib import Path

import numpy as np
import polars as pl

from wesm.calendar import PER_DAY, Span, labels

PERIOD = "2026-03"
SEED = 2026

PARTICIPANTS = """\
participant,name,billed_through,vat,address,tin
AMIHAN,Amihan Coal Power (made-up),,standard,"1 Sample Road, Bataan",000-000-001
BUKAL,Bukal Geothermal (made-up),,zero-rated,"2 Sample Road, Leyte",000-000-002
ILAW,Ilaw Distribution (made-up),,standard,"3 Sample Road, Pasig",000-000-003
ISLA,Isla Electric Cooperative (made-up),,standard,"4 Sample Road, Cebu",000-000-004
PABRIKA,Pabrika Steel (made-up),ILAW,standard,"5 Sample Road, Batangas",000-000-005
"""
# Resource, owner, kind, share of the system's load, and loss part as a share of the price.
RESOURCES = (
    ("AMIHAN_G1", "AMIHAN", "generator", "LUZON", 0.72, -0.015),
    ("BUKAL_G1", "BUKAL", "generator", "VISAYAS", 0.30, -0.025),
    ("ILAW_L1", "ILAW", "customer", "LUZON", -0.60, 0.02),
    ("PABRIKA_L1", "PABRIKA", "customer", "LUZON", -0.15, 0.01),
    ("ISLA_L1", "ISLA", "customer", "VISAYAS", -0.25, 0.03),
)


def write_files(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "participants.csv").write_text(PARTICIPANTS)
    resources = pl.DataFrame(RESOURCES, ["resource", "participant", "kind", "region", "share", "factor"], orient="row")
    resources.drop("share", "factor").write_csv(folder / "resources.csv")

    intervals = pl.Series(list(Span.of_period(PERIOD)))
    random = np.random.default_rng(SEED)
    load = 1000 - 250 * np.cos(2 * np.pi * intervals.to_numpy() / PER_DAY) + random.normal(0, 20, len(intervals))
    rows = pl.DataFrame({"interval_end": labels(intervals), "load": load}).join(resources, how="cross")
    rows = rows.with_columns(schedule_mw=pl.col("load") * pl.col("share"), loss=4 * pl.col("load") * pl.col("factor"))
    key = ("interval_end", "resource")
    prices = rows.select(*key, "schedule_mw", "loss", price=4 * pl.col("load") + pl.col("loss"), flag=pl.lit("OK"))
    prices.write_csv(folder / "prices.csv", float_precision=4)
    rows.select(*key, mwh=pl.col("schedule_mw") / 12).write_csv(folder / "meter.csv", float_precision=4)
    bcqs = {"interval_end": labels(intervals), "seller": "AMIHAN_G1", "buyer": "ILAW_L1", "mwh": 30}
    pl.DataFrame(bcqs).write_csv(folder / "bcq.csv")
