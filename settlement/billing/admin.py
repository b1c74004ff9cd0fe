from django.contrib import admin

from settlement.billing.models import BillingPeriod
from wesm.adminbase import RecordAdmin


@admin.register(BillingPeriod)
class BillingPeriodAdmin(RecordAdmin):
    list_display = ["name", "trading_days", "notice"]
    fixed_once_added = ("name",)

    def trading_days(self, period: BillingPeriod) -> str:
        return f"{period.span.first_day} to {period.span.last_day}"
