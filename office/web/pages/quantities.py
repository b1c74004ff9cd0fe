"""The pages of a member's meter values and BCQs in force."""

from dataclasses import dataclass

import polars as pl
from django.http import HttpRequest, HttpResponseBase

from office.access import Access, is_member
from office.web.blocks import Button, Buttons, Page, Pager, filter_block
from office.web.forms import DayForm
from office.web.inline import url
from office.web.tables import text_columns
from office.web.views import csv_download, page
from wesm.core.calendar import Span, period_of
from wesm.documents.content import Column, Table, energy, format_value


@dataclass(frozen=True)
class Listing:
    title: str
    labels: dict[str, str]  # the title of each column that the day is summed by
    note: str


LISTINGS = {
    "meter": Listing(
        "Meter values",
        {"resource": "Resource", "quality": "Quality", "method": "Estimated by"},
        "Positive is injected, and negative is withdrawn.",
    ),
    "bcqs": Listing(
        "BCQs",
        {"seller": "Seller", "buyer": "Buyer", "reference": "Reference", "line_rental_payer": "Pays line rental"},
        "A declaration that waits for its buyer is not in force.",
    ),
}


@page(is_member)
def quantities_page(request: HttpRequest, access: Access, table: str) -> Page:
    listing, form = LISTINGS[table], DayForm.from_request(request)
    if not form.is_valid():
        return Page(f"{listing.title} in force", [filter_block(form)])
    day = form.cleaned_data["day"]
    (rows,) = access.values_in_force(table, Span.of_days(day))
    sums = rows.group_by(*listing.labels).agg(pl.len(), pl.sum("mwh")).sort(*listing.labels)
    pager = Pager.from_request(request, rows.select("interval_end", *listing.labels, "mwh").rows())
    labels, period = text_columns(*listing.labels.values()), period_of(day)
    blocks = [
        filter_block(form),
        Table("The day", [*labels, Column("Intervals", 0), energy("Quantity")], sums.rows(), note=listing.note),
        Buttons([Button(f"Download period {period}", url(f"{table}-file", period))]),
        Table("Each interval", [Column("Interval ending"), *labels, energy("Quantity")], list(pager.page)),
        pager,
    ]
    return Page(f"{listing.title} in force on {format_value(day)}", blocks)


@page(is_member)
def download_quantities(request: HttpRequest, access: Access, table: str, period: str) -> HttpResponseBase:
    frames = access.values_in_force(table, Span.of_period(period))
    return csv_download(f"{table}-{period}.csv", frames)
