"""The admin's list of all bank lines."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from settlement.accounts.models.bank import BankLine, LineStatus
from wesm.admin.base import ReadOnlyAdmin


class StatusFilter(admin.SimpleListFilter):
    title = parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return LineStatus.choices

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(status=self.value()) if self.value() else queryset


@admin.register(BankLine)
class BankLineAdmin(ReadOnlyAdmin):
    list_display = ["day", "description", "reference", "amount", "status", "set_aside"]
    list_filter = [StatusFilter]
    search_fields = ["description", "reference", "set_aside"]
    detail_route = ("web:bank-line", "pk")

    def get_queryset(self, request: HttpRequest) -> Any:
        return BankLine.objects.with_status()

    def status(self, line: BankLine) -> str:
        return LineStatus(line.status).label
