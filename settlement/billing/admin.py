from django.contrib import admin

from settlement.billing.models import (
    BillingPeriod,
    FlowBack,
    Holiday,
    Issue,
    ManualAdjustment,
    Payment,
    Statement,
    TreasuryRate,
)
from wesm.adminbase import ReadOnlyAdmin, RecordAdmin, listed
from wesm.units import pesos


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
    fields = [
        *list_display,
        "query_by",
        "collect_by",
        "pay_by",
        "fee_account",
        "unallocated_account",
        "rounding_account",
    ]


@admin.register(Statement)
class StatementAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "issue", "participant", "amount"]
    list_filter = ["issue__period", "issue__stage"]
    list_select_related = ["issue__period", "participant"]
    search_fields = ["number", "participant__code", "participant__name"]
    fields = ["number", "issue", "participant", "amount", "charges"]

    def charges(self, statement: Statement) -> str:
        items = statement.items.select_related("member").order_by("pk")
        return listed([f"{item.member} {item.charge}: {pesos(item.amount)}" for item in items])


@admin.register(Payment)
class PaymentAdmin(RecordAdmin):
    list_display = ["statement", "paid_on", "amount", "reference"]
    list_select_related = autocomplete_fields = ["statement"]


@admin.register(FlowBack)
class FlowBackAdmin(RecordAdmin):
    list_display = ["period", "flowed_back_on", "amount", "due_on"]


admin.site.register([Holiday, TreasuryRate], RecordAdmin)
