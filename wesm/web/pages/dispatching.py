"""A dispatch run: its prices with their parts, what bound, and what was violated."""

import polars as pl
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from dispatch.models import runs as models
from dispatch.runs import results
from wesm.calendar import Span, label
from wesm.documents.content import Column, FrameRows, Table
from wesm.operations.access import Access
from wesm.runs import Status, touching
from wesm.units import PRICE
from wesm.web.blocks import FormBlock, Notice, Page, Pager, Plot, to
from wesm.web.forms import chooser
from wesm.web.pages.runs import heading
from wesm.web.views import page, staff

REMARKS_SHOWN = 30
TABLES: dict[str, type[models.ClearedSeries]] = {
    "Outcome": models.OutcomeSeries,
    "Violations": models.ViolationSeries,
    "Binding limits": models.BindingSeries,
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
    frames = {title: results.stored(model, day) for title, model in TABLES.items()}
    prices = (
        frames["Nodal prices (₱/MWh)"]
        .group_by("interval")
        .agg(Highest=pl.max("price"), Mean=pl.mean("price"), Lowest=pl.min("price"))
        .sort("interval")
    )
    times = {label(interval)[-5:]: interval for interval in prices["interval"]}
    interval = times.get(request.GET.get("interval", ""), prices["interval"][0])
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
        Plot(
            f"Nodal prices on {span.first_day} (₱/MWh)",
            list(times),
            {name: (prices[name] / PRICE.one).round(2).to_list() for name in prices.columns[1:]},
            "line",
        ),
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
