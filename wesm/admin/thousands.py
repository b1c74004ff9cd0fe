"""Thousands separators for the amounts in admin lists. Django's own setting would group run numbers too."""

from decimal import Decimal
from typing import Any

from django.contrib.admin.utils import label_for_field, lookup_field
from django.db.models import DecimalField, Model


def group_thousands(changelist: Any) -> None:
    """Replace each column of a change list that may hold a decimal with one that groups its digits."""
    fields = {field.name: field for field in changelist.opts.fields}
    grouped = {
        name: _grouping_column(name, changelist.model_admin, sorts=name in fields)
        for name in changelist.list_display
        if isinstance(name, str)
        and "__" not in name
        and name not in ("action_checkbox", *changelist.list_editable)
        and (name not in fields or isinstance(fields[name], DecimalField))
    }
    for part in ("list_display", "list_display_links", "sortable_by"):
        if columns := getattr(changelist, part):
            setattr(changelist, part, [grouped.get(each, each) for each in columns])


def _grouping_column(name: str, admin: Any, *, sorts: bool) -> Any:
    def column(record: Model) -> Any:
        value = lookup_field(name, record, admin)[2]
        return f"{value:,f}".replace("-", "−") if isinstance(value, Decimal) else value

    label, source = label_for_field(name, admin.model, admin, return_attr=True)
    options = {"admin_order_field": name} if sorts else getattr(getattr(source, "fget", source), "__dict__", {})
    column.__name__ = name
    column.__dict__.update(options, short_description=label)
    return column
