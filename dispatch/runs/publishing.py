"""Handing a run's prices, schedules and exchanges to settlement, as files that are loaded like any others."""

import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import polars as pl

from dispatch.engine.market import Product
from dispatch.engine.result import Constraint
from dispatch.models.runs import (
    BindingSeries,
    DispatchDay,
    DispatchRun,
    NodalPriceSeries,
    RegionFlowSeries,
    ScheduleSeries,
    UnconstrainedSeries,
)
from dispatch.runs.results import stored
from wesm.errors import WesmError
from wesm.frames import beside
from wesm.marketdata.files.trading import BindingLines, Exchanges, Prices
from wesm.marketdata.inforce import in_force, submissions_for
from wesm.marketdata.loading import Loader
from wesm.marketdata.models import BindingLineSeries, PriceSeries
from wesm.tables import for_export, write_csv
from wesm.units import POWER, PRICE, positive_part

LOADER = Loader((Prices(), Exchanges(), BindingLines()), {})
FLOW_LIMITS = (Constraint.LINE_LIMIT, Constraint.CONTINGENCY_LIMIT, Constraint.GROUP_LIMIT)


def publish(run: DispatchRun, when: datetime) -> None:
    tables = {"prices": _prices, "binding-lines": _binding_lines} | (
        {} if run.pricing_error else {"exchanges": _exchanges}
    )
    with tempfile.TemporaryDirectory(prefix="wesm-dispatch-") as scratch:
        for name, table in tables.items():
            with Path(scratch, f"dispatch-run-{run.pk}-{name}.csv").open("w", encoding="utf-8") as file:
                write_csv(map(table, _days(run)), file)
        LOADER.load([Path(scratch)], who=run.started_by, when=when)


def _days(run: DispatchRun) -> Iterator[DispatchDay]:
    return run.days.order_by("first_interval").iterator(chunk_size=1)


def _prices(day: DispatchDay) -> pl.DataFrame:
    nodes = {row["code"]: row["at"] for row in day.standing.content["resources"]}
    rows = stored(ScheduleSeries, day, product=Product.ENERGY).rename({"mw": "schedule_mw"})
    if day.run.pricing_error:
        standing = in_force(PriceSeries, day.span, day.submissions["prices"], ["schedule"])
        rows = beside(rows, standing, ("interval", "resource")).with_columns(schedule_mw="schedule")
        if rows["schedule_mw"].has_nulls():
            unscheduled = rows.filter(pl.col("schedule_mw").is_null())["resource"][0]
            raise WesmError(f"{unscheduled} has no schedule to keep within {day.span}. Dispatch it afresh instead.")
    rows = rows.with_columns(node=pl.col("resource").cast(pl.String).replace_strict(nodes).cast(pl.Categorical))
    rows = beside(rows, stored(NodalPriceSeries, day), ("interval", "node"))
    free = stored(UnconstrainedSeries, day).rename({"price": "unconstrained_price", "mw": "unconstrained_mw"})
    rows = beside(rows, free, ("interval", "resource"))
    # What a generator is scheduled for only because of the congestion (§2.1.2).
    extra = positive_part(positive_part("schedule_mw") - positive_part("unconstrained_mw"))
    columns = {"price": PRICE, "schedule_mw": POWER, "loss": PRICE, "congestion": PRICE, "unconstrained_price": PRICE}
    return for_export(rows.with_columns(constrained_on_mw=extra), ("resource",), **columns, constrained_on_mw=POWER)


def _exchanges(day: DispatchDay) -> pl.DataFrame:
    return for_export(stored(RegionFlowSeries, day), RegionFlowSeries.labels, mw=POWER)


def _binding_lines(day: DispatchDay) -> pl.DataFrame:
    """A line that bound in an earlier run, and binds no more, gets a shadow price of zero."""
    now = stored(BindingSeries, day, constraint__in=FLOW_LIMITS).select(
        "interval", binding_line="place", limit_mw="limit_mw", shadow_price="shadow_price"
    )
    before = in_force(BindingLineSeries, day.span, submissions_for(BindingLineSeries, day.span)).select(
        "interval", binding_line="line", limit_mw="limit", shadow_price=pl.lit(0, pl.Int64)
    )
    rows = pl.concat([now, before]).unique(["interval", "binding_line"], keep="first")
    return for_export(rows, ("binding_line",), limit_mw=POWER, shadow_price=PRICE)
