"""The page of a member's offers and forecasts in force."""

from django.http import HttpRequest

from dispatch.runs.offers_in_force import offers_on
from office.access import Access, is_member
from office.web.blocks import Button, Buttons, Page, Pager, filter_block
from office.web.forms import DayForm
from office.web.inline import url
from office.web.tables import Rows, text_columns
from office.web.views import page
from wesm.documents.content import Column, Table, format_value

COLUMNS = [
    *text_columns("Resource", "Product", "Holds"),
    Column("Quantity (MW)", 3),
    Column("Price (₱/MWh)", 2),
    Column("Ramp rate (MW/min)", 3),
]


@page(is_member)
def offers_page(request: HttpRequest, access: Access) -> Page:
    form = DayForm.from_request(request)
    day_filter = filter_block(form)
    if not form.is_valid():
        return Page("Offers in force", [day_filter])
    day = form.cleaned_data["day"]
    pager = Pager.from_request(request, offers_on(day, access.participants_on(day)))
    rows: Rows = []
    for each in pager.page:
        holds = each["interval_end"] or f"Standing, from {each['valid_from'] or 'the start'}"
        rows.append([each["resource"], each["product"], holds, each["mw"], each["price"], each["ramp_rate"]])
    note = (
        "A row for each block, with intervals named by their ends. A standing value holds until the next one, "
        "wherever an interval has none of its own."
    )
    blocks = [day_filter, Table("", COLUMNS, rows, note=note), pager, Buttons([Button("Upload offers", url("upload"))])]
    return Page(f"Offers in force on {format_value(day)}", blocks)
