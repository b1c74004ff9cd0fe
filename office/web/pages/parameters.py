"""The page of the parameters and holidays in force on a day."""

from django.http import HttpRequest

from office.access import Access, is_staff, may_add_holidays
from office.web.blocks import Button, Buttons, Page, filter_block
from office.web.forms import DayForm
from office.web.inline import url
from office.web.tables import Rows, text_columns
from office.web.views import page
from settlement.billing.parameter_table import HOLIDAY, NO_HOLIDAY, parameters_and_holidays
from wesm.documents.content import Table, format_value


@page(is_staff)
def parameters_page(request: HttpRequest, access: Access) -> Page:
    form = DayForm.from_request(request)
    day_filter = filter_block(form)
    if not form.is_valid():
        return Page("Parameters in force", [day_filter])
    day = form.cleaned_data["day"]
    values: Rows = []
    days: Rows = []
    for name, value, first, source, meaning in parameters_and_holidays(day).rows():
        if name in (HOLIDAY, NO_HOLIDAY):
            days.append([first, value, source, meaning])
        else:
            values.append([name, value, first or "The start", source, meaning])
    add_button = Button("Add a holiday, or strike one out", url("admin:billing_holiday_add"))
    blocks = [
        day_filter,
        Table("Parameters", text_columns("Parameter", "Value", "From", "Source", "Meaning"), values),
        Table(f"Holidays of {day.year}", text_columns("Day", "Holiday", "Kind", "Counts as"), days),
        Buttons([add_button]) if may_add_holidays(access) else None,
    ]
    return Page(f"In force on {format_value(day)}", blocks)
