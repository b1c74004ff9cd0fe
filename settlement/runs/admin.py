"""The admin's list of settlement runs."""

from typing import Any

from django.contrib import admin

from settlement.runs.models import Run
from wesm.admin.base import ReadOnlyAdmin
from wesm.admin.searching import SpanSearchMixin


@admin.register(Run)
class RunAdmin(SpanSearchMixin, ReadOnlyAdmin):
    detail_route = ("web:run", "pk")
    list_display = ["id", "span", "purpose", "status", "started_by", "started_at", "ended_at"]
    list_display_links = ["id", "span"]
    list_filter = ["purpose", "status"]
    search_fields = ["id__exact", "purpose", "status", "started_by"]

    def changelist_queryset(self, rows: Any) -> Any:
        return rows.real()
