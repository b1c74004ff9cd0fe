"""The tables of a day's lines of one charge, with the figures that each amount comes from."""

from collections.abc import Collection

import polars as pl
from django.http import HttpRequest

from office.web.blocks import Pager
from office.web.forms import dropdown_filter
from office.web.inline import link_to
from office.web.tables import Rows, text_columns
from office.web.views import chosen_option
from settlement.runs import results
from settlement.runs.contract_sides import contract_sides
from settlement.runs.models import Run
from wesm.core.calendar import Span, interval_label
from wesm.core.units import AMOUNT, ENERGY, PRICE, Unit, int128
from wesm.documents.content import Column, FrameRows, Table, total_row
from wesm.registry.models import Participant, Resource

SIGN_NOTE = "A positive amount is paid to the participant."
FIGURES: dict[str, tuple[str, Unit]] = {
    "price": ("Price (₱/MWh)", PRICE),
    "ex_post_price": ("Ex-post price (₱/MWh)", PRICE),
    "metered": ("Metered (MWh)", ENERGY),
    "contracted": ("Contracted (MWh)", ENERGY),
    "traded": ("Traded (MWh)", ENERGY),
    "imbalance": ("Imbalance (MWh)", ENERGY),
    "gross": ("Price × metered (₱)", AMOUNT),
    "contracts": ("Contracts (₱)", AMOUNT),
}
# For a charge: the figures before its amount, and how they make it.
WORKINGS = {
    "energy": (
        ("price", "metered", "gross", "contracted", "contracts"),
        "The amount is price × metered, plus contracts: BCQs bought less sold, each at its reference's price.",
    ),
    "ex_ante": (("price", "contracted", "traded"), "The amount is price × traded, which is net of contracts."),
    "ex_post": (("ex_post_price", "metered", "imbalance"), "The amount is the ex-post price × the imbalance."),
}


def line_blocks(request: HttpRequest, run: Run, span: Span, codes: Collection[str], charge: str) -> list[object]:
    """Return the participants' lines of a day with their total and, for energy, the contracts behind them."""
    day, (names, working) = results.days_of(run, span)[0], WORKINGS.get(charge, (("price", "metered"), ""))
    ids = list(Participant.with_hypothetical.filter(code__in=codes).values_list("pk", flat=True))
    lines = results.stored_lines(day, span, ["flag", "method", *names, charge], participant__in=ids)
    resources = resource_ids(lines)
    resource = chosen_option(request, "resource", resources, "")
    lines = lines.filter(resource=resource) if resource else lines
    contracts = None
    if charge == "energy":
        sides = contract_sides(day, span, [resource] if resource else list(resources))
        net = sides.group_by("interval", "resource").agg(contracted=pl.sum("mwh"))
        lines = lines.drop("contracted").join(net, on=["interval", "resource"], how="left")
        lines, contracts = lines.with_columns(pl.col("contracted").fill_null(0)), _contracts_table(sides)

    figures = {name: FIGURES[name] for name in names} | {charge: ("Amount (₱)", AMOUNT)}
    decimals = [unit.decimals_of(pl.col(name)) for name, (_, unit) in figures.items()]
    lines = lines.sort("interval", "resource")
    labels = {"resource": "Resource", "flag": "Flag"} | ({"method": "Estimated by"} if lines["method"].count() else {})
    pager = Pager.from_request(request, FrameRows(lines.select("interval", *labels, *decimals)))
    rows: Rows = [
        [link_to(interval_label(interval), "explanation", run.pk, resources[code], interval), code, *rest]
        for interval, code, *rest in pager.page
    ]
    sums = lines.select(int128(name).sum() for name in figures).row(0)
    total = [
        None if unit is PRICE else unit.decimal(each) for each, (_, unit) in zip(sums, figures.values(), strict=True)
    ]
    figure_columns = [Column(title, min(unit.decimals, 6)) for title, unit in figures.values()]
    columns = [*text_columns("Interval ending", *labels.values()), *figure_columns]
    total_cells = ["The whole day", *[None] * len(labels), *total]
    return [
        dropdown_filter("resource", ["", *resources], resource) if len(resources) > 1 else None,
        contracts,
        Table("Intervals", columns, rows, total_cells, f"{working} {SIGN_NOTE}".strip()),
        pager,
    ]


def resource_ids(lines: pl.DataFrame) -> dict[str, int]:
    """Return the primary key of each of the lines' resources, by its code."""
    codes = lines["resource"].unique().to_list()
    return dict(Resource.with_hypothetical.filter(code__in=codes).values_list("code", "pk"))


def _contracts_table(sides: pl.DataFrame) -> Table | None:
    keys = ("resource", "side", "other", "reference")
    sums = sides.group_by(keys).agg(int128("mwh").sum(), int128("amount").sum()).sort(keys)
    verbs = {"seller": "sold to", "buyer": "bought from"}
    rows: Rows = [
        [f"{own} {verbs[side]} {other}", reference, ENERGY.decimal(mwh), AMOUNT.decimal(amount)]
        for own, side, other, reference, mwh, amount in sums.iter_rows()
    ]
    columns = [Column("Contract"), Column("Reference"), Column("Contracted (MWh)", 6), Column("Contracts (₱)", 6)]
    return Table("Contracts", columns, rows, total_row(rows, columns)) if rows else None
