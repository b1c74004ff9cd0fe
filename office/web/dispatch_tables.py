"""Dispatch's results as the blocks of a page: tabs, filters, tables with units, charts and downloads."""

from dataclasses import dataclass, field
from datetime import date

import polars as pl
from django.http import HttpRequest

from dispatch.engine.market import Product
from dispatch.models.runs import RunKind
from dispatch.runs import exports, offer_stack, results
from office.access import Access
from office.web.blocks import Button, Buttons, FormBlock, Pager, Plot, Tabs
from office.web.forms import dropdown_form
from office.web.inline import url
from office.web.views import chosen_option
from wesm.core.calendar import Span, interval_label
from wesm.documents.content import Column, FrameRows, Table, format_value
from wesm.registry.models import Resource

BLOCKS_AT_THE_MARGIN = 20
HEADINGS = {
    "interval_end": "Interval ending",
    "mw": "Power (MW)",
    "price": "Price (₱/MWh)",
    "energy": "Energy part (₱/MWh)",
    "loss": "Loss part (₱/MWh)",
    "congestion": "Congestion part (₱/MWh)",
    "loading_percent": "Loading (%)",
    "stored_mwh": "Stored (MWh)",
    "losses_mw": "Losses (MW)",
    "opportunity_cost": "Opportunity cost (₱/MWh)",
    "cost": "Cost (₱/h)",
    "economic_gain": "Economic gain (₱/h)",
    "violation_cost": "Violation cost (₱/h)",
}
UNITS_BY_SUFFIX = {"_mw": " (MW)", "_price": " price (₱/MWh)"}


@dataclass(frozen=True)
class Sheet:
    """An exported table, or some of its rows, as a page shows it."""

    title: str
    table: str
    note: str = ""
    headings: dict[str, str] = field(default_factory=dict)
    row_filter: pl.Expr | None = None


IS_ENERGY = pl.col("product") == Product.ENERGY.value
RAW_PRICES_NOTE = (
    "As dispatch cleared them. A price may still be substituted, capped, administered or averaged over a zone."
)
SHEETS = {
    "outcome": Sheet("Outcome", "dispatch-runs"),
    "violations": Sheet("Violations", "violations", headings={"mw": "Size (MW)"}),
    "binding": Sheet("Binding limits", "binding"),
    "schedules": Sheet("Schedules", "schedules", "A withdrawal is negative.", {"mw": "Schedule (MW)"}, IS_ENERGY),
    "reserve-awards": Sheet("Reserve awards", "schedules", "", {"mw": "Award (MW)"}, ~IS_ENERGY),
    "resource-prices": Sheet("Prices by resource", "resource-prices", RAW_PRICES_NOTE),
    "nodal-prices": Sheet("Nodal prices", "nodal-prices", RAW_PRICES_NOTE),
    "reserve-prices": Sheet("Reserve prices", "reserve-prices", "A resource earns its region's plus the system's."),
    "flows": Sheet(
        "Flows",
        "flow-limits",
        "The most loaded stand first. The limit is the normal one; the summary names any other that binds.",
        {"mw": "Flow (MW)"},
    ),
    "offer-stack": Sheet(
        "Offer stack",
        "offer-stack",
        "The blocks of energy nearest to their node's price, and all that are partly cleared. The download has every "
        "block. A marginal one is cleared at its node's price.",
        {"price": "Offer (₱/MWh)", "mw": "Offered (MW)", "stacked_mw": "Stack so far (MW)"},
    ),
    "marginal-resources": Sheet(
        "Marginal resources",
        "marginal-resources",
        "Each has a block that is partly cleared, at its nodal price or, for a reserve, at the clearing price.",
        {"price": "Marginal price (₱/MWh)", "mw": "Block (MW)"},
    ),
    "stored-energy": Sheet("Stored energy", "stored-energy"),
}
SUMMARY, OFFER_STACK = "summary", "offer-stack"
SUMMARY_SHEETS = ("outcome", "violations", "binding")


@dataclass(frozen=True)
class Selection:
    """The results that a page or a download covers: one run's on a day, or those in force of one kind."""

    access: Access
    day: date
    kind: str = RunKind.REAL_TIME
    run: int | None = None

    def parts(self, span: Span, *, prices: bool) -> list[results.DayPart]:
        return results.available_results(span, prices=prices, run=self.run, kind=self.kind)

    def intervals_by_time(self) -> dict[str, int]:
        """Return the day's intervals that have a result, by the time at which each ends."""
        parts = self.parts(Span.of_days(self.day), prices=True)
        cadences = {day.standing_id: day for day, _ in parts}  # each registration is read only once
        intervals = (each for day, part in parts for each in cadences[day.standing_id].cadence.intervals(part))
        return {interval_label(interval)[-5:]: interval for interval in intervals}

    def rows(self, sheet: Sheet, interval: int | None = None, resource: str = "") -> pl.DataFrame:
        span = Span.of_days(self.day) if interval is None else Span(interval, interval)
        parts = self.parts(span, prices=exports.TABLES[sheet.table].holds_prices)
        frames = list(self.access.dispatch_rows(sheet.table, parts, [resource] if resource else None))
        if not frames:
            return pl.DataFrame()
        return pl.concat(frames) if sheet.row_filter is None else pl.concat(frames).filter(sheet.row_filter)


def sheets_for(access: Access) -> dict[str, Sheet]:
    return {name: sheet for name, sheet in SHEETS.items() if sheet.table in access.dispatch_tables()}


def result_blocks(
    request: HttpRequest, selection: Selection, day_filter: FormBlock, charted: list[Selection] | None = None
) -> list[object]:
    """Return the filters, the tabs and the chosen tab's tables. The form, which chooses the day, gains the filters."""
    access, times, sheets = selection.access, selection.intervals_by_time(), sheets_for(selection.access)
    if not times:
        return [day_filter, Table(f"Results, {format_value(selection.day)}", [], [])]
    tabs = {SUMMARY if name in SUMMARY_SHEETS else name: sheet.title for name, sheet in sheets.items()}
    tabs |= {SUMMARY: "Summary"} if SUMMARY in tabs else {}
    tab = chosen_option(request, "tab", tabs)
    codes = access.resources_on(selection.day)
    resources = sorted(Resource.objects.values_list("code", flat=True) if codes is None else codes)
    resource = chosen_option(request, "resource", resources, "")
    # A national day is long, so staff start from one interval. The stack is always of one.
    time = request.GET.get("interval", next(iter(times)) if access.reads_all and not resource else "")
    time = time if time in times else next(iter(times)) if tab == OFFER_STACK else ""
    chosen = {"tab": tab, "interval": time, "resource": resource}
    filters = dropdown_form(
        chosen,
        interval=[("", "The whole day"), *((each, each) for each in times)],
        resource=[("", "All"), *((each, each) for each in resources)],
    )
    day_filter.form.fields.update(filters.fields, tab=Tabs.hidden_field())
    day_filter.form.initial = {**day_filter.form.initial, **chosen}
    tab_query = {"day": str(selection.day), "kind": selection.kind, **chosen}
    blocks: list[object] = [day_filter, Tabs.from_titles(tabs, tab_query)]
    if tab == next(iter(tabs)):
        blocks += _plots(charted or [selection], resource)
    for name in SUMMARY_SHEETS if tab == SUMMARY else [tab]:
        query = tab_query | {"interval": time if name == OFFER_STACK else "", "run": str(selection.run or "")}
        address = url("results-file", name, **{key: value for key, value in query.items() if value and key != "tab"})
        download = Button(f"Download the {'whole stack' if name == OFFER_STACK else 'day'}", address)
        blocks += _sheet_blocks(request, selection, name, times.get(time), resource, download)
    return blocks


def _sheet_blocks(
    request: HttpRequest, selection: Selection, name: str, interval: int | None, resource: str, download: Button
) -> list[object]:
    sheet = SHEETS[name]
    rows = selection.rows(sheet, interval, resource)
    title = f"{sheet.title}, {format_value(selection.day) if interval is None else interval_label(interval)}"
    if rows.is_empty():
        return [Table(title, [], [])]
    if name == "flows":
        rows = rows.sort("loading_percent", descending=True, nulls_last=True, maintain_order=True)
    if name == OFFER_STACK and not resource:
        distance = (pl.col("price") - pl.col("nodal_price")).abs().cast(pl.Float64).rank("ordinal")
        is_marginal = pl.col("status").is_in([offer_stack.MARGINAL, offer_stack.PART_CLEARED])
        rows = rows.filter(is_marginal | (distance <= BLOCKS_AT_THE_MARGIN))
    is_redundant = {
        "interval_end": interval is not None,
        "product": name == "schedules",
        "rank": True,
        "run": selection.run is not None or not selection.access.reads_all,
        "source": (rows["source"] == selection.kind).all(),
    }
    rows = rows.drop([column for column, dropped in is_redundant.items() if dropped], strict=False)
    rows = rows.with_columns(pl.selectors.by_name("run", require_all=False).cast(pl.String))
    columns = [
        Column(sheet.headings.get(column) or _column_heading(column), getattr(kind, "scale", None))
        for column, kind in rows.schema.items()
    ]
    pager = Pager.from_request(request, FrameRows(rows))
    return [Table(title, columns, list(pager.page), note=sheet.note), pager, Buttons([download])]


def _column_heading(column: str) -> str:
    if column in HEADINGS:
        return HEADINGS[column]
    suffix = next((each for each in UNITS_BY_SUFFIX if column.endswith(each)), "")
    return column.removesuffix(suffix).replace("_", " ").capitalize() + UNITS_BY_SUFFIX.get(suffix, "")


def _plots(days: list[Selection], resource: str) -> list[Plot]:
    """Return charts of the market's prices, and of the schedules that the user may see, over the days."""
    price, mw = pl.col("price").cast(pl.Float64), pl.col("mw").cast(pl.Float64)
    charts = {
        "Nodal prices (₱/MWh)": ("nodal-prices", {"Highest": price.max(), "Mean": price.mean(), "Lowest": price.min()}),
        "Schedules (MW)": ("schedules", {"Injection": mw.clip(0).sum(), "Withdrawal": (-mw).clip(0).sum()}),
    }
    plots = []
    for title, (name, figures) in charts.items():
        frames = (day.rows(SHEETS[name], resource=resource) for day in days)
        if sums := [rows.group_by("interval_end").agg(**figures) for rows in frames if rows.height]:
            rows = pl.concat(sums).sort("interval_end")
            labels = [end[5 if len(days) > 1 else -5 :] for end in rows["interval_end"]]
            plots.append(Plot(title, labels, {each: rows[each].round(2).to_list() for each in figures}, "line"))
    return plots
