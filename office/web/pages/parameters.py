"""The page of the parameters and holidays in force on a day."""

from django.http import HttpRequest
from django.utils import timezone

from office.access import Access, staff
from office.web.blocks import FormBlock, Page
from office.web.forms import DayForm
from office.web.views import page
from settlement.billing.in_force import HOLIDAY, parameters_and_holidays
from wesm.core.calendar import local_day
from wesm.documents.content import Column, Table, Value, in_words


@page(staff)
def in_force(request: HttpRequest, access: Access) -> Page:
    form = DayForm({"day": request.GET.get("day") or local_day(timezone.now()).isoformat()})
    chooser = FormBlock(form, "Show", method="get")
    if not form.is_valid():
        return Page("In force on a day", [chooser])
    day = form.cleaned_data["day"]
    rows = parameters_and_holidays(day).rows()
    values: list[list[Value]] = [
        [name, value, first or "The start", *rest] for name, value, first, *rest in rows if name != HOLIDAY
    ]
    days: list[list[Value]] = [[first, value, source] for name, value, first, source, _ in rows if name == HOLIDAY]
    blocks = [
        chooser,
        Table("Parameters", [*map(Column, ("Parameter", "Value", "From", "Source", "Meaning"))], values),
        Table(f"Holidays of {day.year}", [*map(Column, ("Day", "Holiday", "Kind"))], days),
    ]
    return Page(f"In force on {in_words(day)}", blocks)
