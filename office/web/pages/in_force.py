"""The page of the notices, parameters and holidays in force on a day."""

from datetime import date
from typing import Any

from django.http import HttpRequest
from django.utils.text import capfirst

from dispatch.models import network
from office.access import Access, is_staff, may_add_holidays
from office.web.blocks import Button, Buttons, Page, filter_block
from office.web.forms import DayForm
from office.web.inline import link_to, url
from office.web.tables import Rows, text_columns
from office.web.views import page
from settlement.billing.parameter_table import HOLIDAY, NO_HOLIDAY, parameters_and_holidays
from wesm.changes.kinds import kind_of
from wesm.core.calendar import Span, period_of
from wesm.database.audit_trail import display_value, tracked_fields
from wesm.documents.content import Table, format_value
from wesm.registry import models as registry

TIMED_NOTICES: tuple[Any, ...] = (
    *(registry.Intervention, registry.ApprovedPrice, registry.OverridingLimit),
    *(network.Outage, network.LineRating, network.LinkRating, network.LinkSchedule, network.ErroneousConstraint),
)
NAMING_FIELDS = ("first_interval", "last_interval", "period", "region")


@page(is_staff)
def in_force_page(request: HttpRequest, access: Access) -> Page:
    form = DayForm.from_request(request)
    day_filter = filter_block(form)
    if not form.is_valid():
        return Page("In force on a day", [day_filter])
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
        _notices_table(access, day),
        Table("Parameters", text_columns("Parameter", "Value", "From", "Source", "Meaning"), values),
        Table(f"Holidays of {day.year}", text_columns("Day", "Holiday", "Kind", "Counts as"), days),
        Buttons([add_button]) if may_add_holidays(access) else None,
    ]
    return Page(f"In force on {format_value(day)}", blocks)


def _notices_table(access: Access, day: date) -> Table:
    """Return the notices that hold in any interval of the day, of the kinds that the user may read."""
    notices = [
        *(model.objects.within(Span.of_days(day)) for model in TIMED_NOTICES),
        registry.FuelRate.objects.filter(period=period_of(day)),
    ]
    rows: Rows = []
    for records in notices:
        kind, meta = kind_of(records.model), records.model._meta
        if access.user.has_perm(kind.permission_to("view")):
            route = f"admin:{meta.app_label}_{meta.model_name}_change"
            for each in records.select_related(*(field.name for field in meta.fields if field.is_relation)):
                rows.append([capfirst(kind.verbose_name), link_to(str(each), route, each.pk), _terms(each)])
    return Table("Notices", text_columns("Kind", "Notice", "Terms"), rows)


def _terms(notice: Any) -> str:
    """Return the values that its name leaves out."""
    fields = (each for each in tracked_fields(type(notice)) if not (each.is_relation or each.name in NAMING_FIELDS))
    return "; ".join(f"{field.verbose_name} {text}" for field in fields if (text := display_value(notice, field)))
