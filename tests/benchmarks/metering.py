"""Checking and estimating a national month of meter data, and the error of each method on the demo's readings."""

import numpy as np
import polars as pl

from tests.benchmarks.market import NationalMarket
from tests.benchmarks.measuring import Home, show
from tests.benchmarks.settling import PERIOD
from wesm.core.calendar import Span

GAP, SHARE = 24, 0.01  # intervals in each gap, and of all values
ERRORS = "from tests.benchmarks.estimate_errors import main; main()"


def meters(scratch):
    span, market, home = Span.of_period(PERIOD), NationalMarket(), Home(scratch / "home")
    market.write(scratch / "input", span)
    values = pl.read_csv(meter := scratch / "input" / "meter.csv", infer_schema=False)
    stretches = np.random.default_rng(1).random((len(span) // GAP, market.size)) < SHARE
    is_hidden = np.repeat(stretches, GAP, axis=0).ravel()
    values.filter(~is_hidden).write_csv(meter)
    home.timed("load", scratch / "input")
    checked, estimated = home.timed("export", "meter-findings", PERIOD), home.timed("estimate", PERIOD)
    (scratch / "estimates.csv").write_text(home.output("estimate", PERIOD))
    home.timed("load", scratch / "estimates.csv")
    settled = home.timed("settle", PERIOD)
    show("Settle the month", settled)
    show("Check its meter data", checked, checked.seconds / settled.seconds, "settling it", 1)
    show(f"Estimate {is_hidden.sum():,} values", estimated, estimated.seconds / settled.seconds, "settling it", 0.25)


def estimates(scratch):
    home = Home(scratch / "home")
    home.output("demo")
    print(home.output("shell", "-v0", "-c", ERRORS))
