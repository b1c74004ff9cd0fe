"""The admin's pages for billing records."""

from django.contrib import admin

from settlement.billing.models import (
    BillingPeriod,
    Filing,
    FlowBack,
    Holiday,
    Issue,
    IssueRequest,
    ManualAdjustment,
    Payment,
    Statement,
    TreasuryRate,
)
from wesm.admin.base import ReadOnlyAdmin, RecordAdmin


@admin.register(BillingPeriod)
class BillingPeriodAdmin(RecordAdmin):
    list_display = ["name", "trading_days", "notice"]
    fixed_once_added = ("name",)

    def trading_days(self, period: BillingPeriod) -> str:
        return f"{period.span.first_day} to {period.span.last_day}"


@admin.register(ManualAdjustment)
class ManualAdjustmentAdmin(RecordAdmin):
    list_display = fields = ["code", "period", "participant", "amount", "counterparty", "reason"]
    list_select_related = autocomplete_fields = ["participant", "counterparty"]
    search_fields = ["code", "period", "participant__code", "reason"]


@admin.register(Issue)
class IssueAdmin(ReadOnlyAdmin):
    list_display = ["period", "sequence", "stage", "run", "issued_by", "issued_at"]
    list_select_related = ["period", "run"]
    list_filter = ["stage", "period"]
    ordering = ["-pk"]
    page = ("web:issue", "pk")


@admin.register(IssueRequest)
class IssueRequestAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "status", "requested_by", "requested_at", "decided_by"]
    list_filter = ["status"]
    list_select_related = ["period", "requested_by"]
    page = ("web:approval", "pk")


@admin.register(Statement)
class StatementAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "issue", "participant", "amount"]
    list_filter = ["issue__period", "issue__stage"]
    list_select_related = ["issue__period", "participant"]
    search_fields = ["number", "participant__code", "participant__name"]
    ordering = ["-number"]
    page = ("web:statement", "number")


@admin.register(Payment)
class PaymentAdmin(RecordAdmin):
    list_display = ["statement", "paid_on", "amount", "reference"]
    list_select_related = autocomplete_fields = ["statement"]
    search_fields = ["statement__number", "statement__participant__code", "reference"]


@admin.register(FlowBack)
class FlowBackAdmin(RecordAdmin):
    list_display = ["period", "flowed_back_on", "amount", "due_on"]


admin.site.register([Filing, Holiday, TreasuryRate], RecordAdmin)
