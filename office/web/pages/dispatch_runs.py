"""The page of a dispatch run: its prices with their parts, binding limits and violations."""

import polars as pl
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from dispatch.models import runs as models
from dispatch.runs import results
from office.access import (
    Access,
    staff,
)
from office.web.blocks import FormBlock, Notice, Page, Pager, Plot, to
from office.web.forms import chooser
from office.web.pages.runs import heading
from office.web.views import page
from wesm.core.calendar import Span, label
from wesm.core.units import POWER, PRICE
from wesm.documents.content import Column, FrameRows, Table
from wesm.jobs.runs import Status, touching

REMARKS_SHOWN = 30
TABLES: dict[str, type[models.ClearedSeries]] = {
    "Outcome": models.OutcomeSeries,
    "Violations": models.ViolationSeries,
    "Binding limits": models.BindingSeries,
    "Stored energy": models.StoredEnergySeries,
    "Reserve prices (₱/MWh)": models.ReservePriceSeries,
    "Nodal prices (₱/MWh)": models.NodalPriceSeries,
}


@page(staff)
def dispatch_run(request: HttpRequest, access: Access, number: int) -> Page:
    run = get_object_or_404(models.DispatchRun, pk=number)
    blocks = heading(run) + (_results(request, run) if run.status == Status.FINISHED else [])
    return Page(
        f"{run}: {run.get_kind_display().lower()}",
        blocks,
        [to("Dispatch runs", "admin:dispatch_dispatchrun_changelist")],
        run.status == Status.RUNNING,
    )


def _results(request: HttpRequest, run: models.DispatchRun) -> list[object]:
    days = {
        str(each.span.first_day): each.span
        for each in run.days.only("first_interval", "last_interval", "run").order_by("pk")
    }
    span: Span = days.get(request.GET.get("day", "")) or next(iter(days.values()))
    day = run.days.filter(touching(span)).defer("timed", "submissions").get()
    frames = {title: results.rows_of(model, results.parts_of(day)) for title, model in TABLES.items()}
    times = {label(interval)[-5:]: interval for interval in day.cadence.intervals(span)}
    interval = times.get(request.GET.get("interval", ""), next(iter(times.values())))
    remarks, chosen = results.remarks(run), {"day": str(span.first_day), "interval": label(interval)[-5:]}
    blocks: list[object] = [
        Notice(f"Pricing error notice: {run.pricing_error}") if run.pricing_error else None,
        Notice(
            "Violations and warnings", items=remarks[:REMARKS_SHOWN] + ["… and more"] * (len(remarks) > REMARKS_SHOWN)
        )
        if remarks
        else None,
        FormBlock(
            chooser(chosen, day=[(each, each) for each in days], interval=[(each, each) for each in times]),
            "Show",
            method="get",
        ),
        *_plots(list(run.days.all()) if run.kind in models.PROJECTIONS else [day]),
    ]
    for title, model in TABLES.items():
        fields = model.series_fields()
        values = [
            field.unit.decimals_of(pl.col(name)) if field.unit else pl.col(name) for name, field in fields.items()
        ]
        rows = frames[title].filter(interval=interval).select(*model.labels, *values)
        columns = [
            Column(
                name.replace("_", " ").capitalize().replace(" mw", " (MW)").replace("Mw", "MW"),
                getattr(kind, "scale", None),
            )
            for name, kind in rows.schema.items()
        ]
        pager = Pager.of(request, FrameRows(rows))
        blocks += [
            Table(f"{title}, {label(interval)}", columns, list(pager.part)),
            pager if pager.part.has_other_pages() else None,
        ]
    return blocks


def _plots(days: list[models.DispatchDay]) -> list[Plot]:
    """Return charts of prices and schedules over the days: a projection's whole span, or one day of another run."""
    parts = [part for day in days for part in results.parts_of(day)]
    price, mw = pl.col("price") / PRICE.one, pl.col("mw") / POWER.one
    figures = {
        "Nodal prices (₱/MWh)": results.rows_of(models.NodalPriceSeries, parts)
        .group_by("interval")
        .agg(Highest=price.max(), Mean=price.mean(), Lowest=price.min()),
        "Schedules (MW)": results.rows_of(models.ScheduleSeries, parts, product="energy")
        .group_by("interval")
        .agg(Injection=mw.clip(0).sum(), Withdrawal=(-mw).clip(0).sum()),
    }
    plots = []
    for title, unsorted in figures.items():
        rows = unsorted.sort("interval")
        labels = [label(interval)[5 if len(days) > 1 else -5 :] for interval in rows["interval"]]
        plots.append(Plot(title, labels, {name: rows[name].round(2).to_list() for name in rows.columns[1:]}, "line"))
    return plots
