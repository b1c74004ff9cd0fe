"""What the admin's pages of claims and of billing share: pesos in lists, and warnings after saving."""

from collections.abc import Callable
from typing import Any

from django.contrib import admin, messages
from django.db.models import Model
from django.http import HttpRequest

from wesm.admin.base import RecordAdmin
from wesm.documents.content import in_words


def in_pesos(model: type[Model], name: str) -> Callable[[Any], str | None]:
    """Return a column for `list_display` that shows a field of money with thousands separators."""
    field: Any = model._meta.get_field(name)

    @admin.display(description=field.verbose_name, ordering=name)
    def column(record: Any) -> str | None:
        return in_words(getattr(record, name), 2) or None

    column.__name__ = name
    return column


class WarningAdmin(RecordAdmin):
    """The admin of a record that has `warnings` for whoever saves it."""

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        for warning in obj.warnings():
            messages.warning(request, warning)
