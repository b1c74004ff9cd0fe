"""Handing a run's prices, schedules, exchanges and awards to settlement, as files that are loaded like any others."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import product
from pathlib import Path

import polars as pl

from dispatch.engine.market import Product
from dispatch.engine.result import Constraint
from dispatch.models import runs as models
from dispatch.models.runs import DispatchDay, DispatchRun, RunKind
from dispatch.runs.awards import awards_to_publish
from dispatch.runs.results import DayPart, parts_of, stored_rows
from dispatch.runs.rulesets import dispatch_pass_of
from wesm.core.calendar import Span, interval_label, subtract_spans
from wesm.core.csv_tables import export_frame
from wesm.core.errors import WesmError
from wesm.core.frames import left_join
from wesm.core.units import POWER, PRICE, positive_part
from wesm.importing.kinds.trading import BindingLines, Exchanges, Prices, ReserveAwards
from wesm.importing.loader import Loader
from wesm.marketdata.in_force import in_force, rows_not_withdrawn, submissions_for
from wesm.marketdata.models import BindingLineSeries, PriceSeries, Rank

LOADER = Loader((Prices(), Exchanges(), BindingLines(), ReserveAwards()), {})
SCHEDULE_FILES = ("exchanges", "awards")  # a pricing re-run leaves these as they are
FLOW_LIMITS = (Constraint.LINE_LIMIT, Constraint.CONTINGENCY_LIMIT, Constraint.GROUP_LIMIT)


def publish(run: DispatchRun, when: datetime) -> None:
    """Load the run's results as submissions for settlement.

    An hour-ahead projection's prices rank below all others, so they count only until real time has a result.
    """
    hour_ahead = run.kind == RunKind.HOUR_AHEAD
    with tempfile.TemporaryDirectory(prefix="wesm-dispatch-") as scratch:
        for day in run.days.order_by("first_interval").iterator(chunk_size=1):
            parts = _parts_without_real_time_prices(day) if hour_ahead else parts_of(day)
            names = [name for name in dispatch_pass_of(day).files if not (run.pricing_error and name in SCHEDULE_FILES)]
            for name, (source, part) in product(names, parts):
                with Path(scratch, published_file_name(run, name, source.run.kind)).open("ab") as file:
                    first_end, last_end = pl.lit(interval_label(part.first)), pl.lit(interval_label(part.last))
                    within = pl.col("interval_end").is_between(first_end, last_end)
                    FILE_BUILDERS[name](source).filter(within).write_csv(file, include_header=not file.tell())
        files = sorted(Path(scratch).iterdir())
        exchanges = [file for file in files if file.name.endswith("-exchanges.csv")]
        # Its exchanges are only scheduled, so measured ones outrank them, whichever is loaded first.
        for rank, paths in ((None, [file for file in files if file not in exchanges]), (Rank.RTD, exchanges)):
            if paths:
                loader = replace(LOADER, rank=Rank.HOUR_AHEAD if hour_ahead else rank)
                loader.load(paths, who=run.started_by, when=when)


def published_file_name(run: DispatchRun, name: str, source_kind: str) -> str:
    """Return the name of one of the run's files. Pruning finds stored files by it, so never change it."""
    return f"dispatch-run-{run.pk}{'-hour-ahead' if source_kind == RunKind.HOUR_AHEAD else ''}-{name}.csv"


def _parts_without_real_time_prices(day: DispatchDay) -> list[DayPart]:
    rows = rows_not_withdrawn(PriceSeries, day.span).exclude(submission__rank=Rank.HOUR_AHEAD)
    extents = rows.values_list("first_interval", "length").distinct()
    priced = [Span(first, first + length - 1) for first, length in extents]
    return [(day, part) for part in subtract_spans(day.span, priced)]


def _hourly_prices(market: str, day: DispatchDay) -> pl.DataFrame:
    """Return the day's ex-ante or ex-post price file, with each resource's demand bid.

    Ex post, a demand bid is what was bid ex ante, as far as it was taken.
    """
    if market == "ex-ante":
        bids = stored_rows(models.BidSeries, day)
    else:
        ex_ante = in_force(PriceSeries, day.span, day.submissions["prices"], ["bid", "schedule"]).drop_nulls("bid")
        schedules = stored_rows(models.ScheduleSeries, day, product=Product.ENERGY)
        taken = left_join(ex_ante, schedules, ("interval", "resource"))
        only_bids = pl.col("bid") >= -pl.col("schedule")
        bid_mw = pl.when(only_bids).then(positive_part(-pl.col("mw"))).otherwise("bid")
        bids = taken.select("interval", "resource", mw=bid_mw)
    rows = _prices(day).drop("unconstrained_price", "constrained_on_mw")
    bids = export_frame(bids.rename({"mw": "bid_mw"}), ("resource",), bid_mw=POWER)
    rows = rows.join(bids, on=["interval_end", "resource"], how="left", maintain_order="left")
    return rows.with_columns(market=pl.lit(market))


def _prices(day: DispatchDay) -> pl.DataFrame:
    nodes = {row["code"]: row["at"] for row in day.master_data["resources"]}
    rows = stored_rows(models.ScheduleSeries, day, product=Product.ENERGY).rename({"mw": "schedule_mw"})
    if day.run.pricing_error:
        previous = in_force(PriceSeries, day.span, day.submissions["prices"], ["schedule"])
        rows = left_join(rows, previous, ("interval", "resource")).with_columns(schedule_mw="schedule")
        if rows["schedule_mw"].has_nulls():
            unscheduled = rows.filter(pl.col("schedule_mw").is_null())["resource"][0]
            raise WesmError(f"{unscheduled} has no schedule to keep within {day.span}. Dispatch it again instead.")
    rows = rows.with_columns(node=pl.col("resource").cast(pl.String).replace_strict(nodes).cast(pl.Categorical))
    rows = left_join(rows, stored_rows(models.NodalPriceSeries, day), ("interval", "node"))
    new_names = {"price": "unconstrained_price", "mw": "unconstrained_mw"}
    unconstrained = stored_rows(models.UnconstrainedSeries, day).rename(new_names)
    rows = left_join(rows, unconstrained, ("interval", "resource"))
    # What a generator is scheduled for only because of the congestion (§2.1.2).
    extra = positive_part(positive_part("schedule_mw") - positive_part("unconstrained_mw"))
    columns = {"price": PRICE, "schedule_mw": POWER, "loss": PRICE, "congestion": PRICE, "unconstrained_price": PRICE}
    return export_frame(rows.with_columns(constrained_on_mw=extra), ("resource",), **columns, constrained_on_mw=POWER)


def _exchanges(day: DispatchDay) -> pl.DataFrame:
    return export_frame(stored_rows(models.RegionFlowSeries, day), models.RegionFlowSeries.labels, mw=POWER)


def _binding_lines(day: DispatchDay) -> pl.DataFrame:
    """Return the day's binding flow limits. One that bound only in an earlier run gets a shadow price of zero."""
    binding = stored_rows(models.BindingSeries, day, constraint__in=FLOW_LIMITS)
    now = binding.select("interval", binding_line="place", limit_mw="limit_mw", shadow_price="shadow_price")
    before = in_force(BindingLineSeries, day.span, submissions_for(BindingLineSeries, day.span)).select(
        "interval", binding_line="line", limit_mw="limit", shadow_price=pl.lit(0, pl.Int64)
    )
    rows = pl.concat([now, before]).unique(["interval", "binding_line"], keep="first")
    return export_frame(rows, ("binding_line",), limit_mw=POWER, shadow_price=PRICE)


FILE_BUILDERS: dict[str, Callable[[DispatchDay], pl.DataFrame]] = {
    "prices": _prices,
    "binding-lines": _binding_lines,
    "exchanges": _exchanges,
    "ex-ante-prices": partial(_hourly_prices, "ex-ante"),
    "ex-post-prices": partial(_hourly_prices, "ex-post"),
    "awards": awards_to_publish,
    "reserve-awards": awards_to_publish,  # under the five-minute rules, where a pricing re-run reprices them
}
