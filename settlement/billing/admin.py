"""The admin's pages for billing records."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from settlement.billing import models
from settlement.billing.models.statements import statement_name_in_sql
from wesm.admin.base import ReadOnlyAdmin, RecordAdmin


@admin.register(models.BillingPeriod)
class BillingPeriodAdmin(RecordAdmin):
    list_display = ["name", "trading_days", "notice"]
    search_fields = ["name", "notice"]

    def trading_days(self, period: models.BillingPeriod) -> str:
        return f"{period.span.first_day} to {period.span.last_day}"


@admin.register(models.ManualAdjustment)
class ManualAdjustmentAdmin(RecordAdmin):
    fields = list_display = ["code", "period", "participant", "amount", "counterparty", "reason", "bears_vat"]
    list_select_related = autocomplete_fields = ["participant", "counterparty"]
    search_fields = ["code", "period", "participant__code", "reason"]


@admin.register(models.Issue)
class IssueAdmin(ReadOnlyAdmin):
    list_display = ["period", "sequence", "stage", "run", "dated", "issued_by", "issued_at"]
    list_select_related = ["period", "run"]
    list_filter = ["stage", "period"]
    search_fields = ["period__name", "stage", "issued_by", "approved_by", "why"]
    ordering = ["-pk"]
    detail_route = ("web:issue", "pk")


@admin.register(models.IssueRequest)
class IssueRequestAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "status", "requested_by", "requested_at", "decided_by"]
    list_filter = ["status"]
    search_fields = ["period__name", "stage", "requested_by__username", "decided_by", "why", "note"]
    list_select_related = ["period", "requested_by"]
    detail_route = ("web:approval", "pk")


@admin.register(models.Statement)
class StatementAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "issue", "participant", "amount"]
    list_filter = ["issue__period", "issue__stage"]
    list_select_related = ["issue__period", "participant"]
    search_fields = ["printed", "participant__code", "participant__name"]
    ordering = ["-number"]
    detail_route = ("web:statement", "number")

    def get_queryset(self, request: HttpRequest) -> Any:
        statements = super().get_queryset(request).annotate(printed=statement_name_in_sql())
        if request.GET.get("field_name") == "statement":  # the choices of a payment's form
            return statements.exclude(issue__stage=models.Stage.PRELIMINARY).select_related("issue__period")
        return statements


@admin.register(models.FlowBack)
class FlowBackAdmin(RecordAdmin):
    list_display = ["period", "flowed_back_on", "amount", "due_on"]
    search_fields = ["period", "flowed_back_on"]


@admin.register(models.Filing)
class FilingAdmin(RecordAdmin):
    search_fields = ["subject", "filed_on", "reference"]
    list_display = [*search_fields, "kept_copy"]

    @admin.display(description="Copy")
    def kept_copy(self, filing: models.Filing) -> str:
        return filing.copy_in_words


@admin.register(models.EarnedInterest)
class EarnedInterestAdmin(RecordAdmin):
    list_display = ["period", "credited_on", "amount", "reference"]
    search_fields = ["period", "reference"]


@admin.register(models.Holiday)
class HolidayAdmin(RecordAdmin):
    list_display = ["day", "name", "observed"]
    search_fields = ["day", "name"]


@admin.register(models.TreasuryRate)
class TreasuryRateAdmin(RecordAdmin):
    list_display = search_fields = ["day", "percent"]
