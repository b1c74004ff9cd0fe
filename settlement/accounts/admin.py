"""The admin's pages for securities, payouts and margin calls."""

from django.contrib import admin

from settlement.accounts.bank import admin as bank_admin  # noqa: F401 (it registers its page)
from settlement.accounts.models import MarginCall, Payout, Security
from wesm.admin.base import ReadOnlyAdmin, RecordAdmin


@admin.register(Security)
class SecurityAdmin(RecordAdmin):
    fields = list_display = ["code", "participant", "kind", "amount", "valid_from", "valid_to"]
    list_select_related = autocomplete_fields = ["participant"]
    list_filter = ["kind"]
    search_fields = ["code", "participant__code"]


@admin.register(Payout)
class PayoutAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "status", "requested_by", "requested_at", "decided_by"]
    list_filter = ["status"]
    list_select_related = ["requested_by"]
    search_fields = ["requested_by__username", "decided_by", "note"]
    detail_route = ("web:payout", "pk")


@admin.register(MarginCall)
class MarginCallAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "participant", "raised_on", "shortfall", "due_on", "closed_on"]
    list_select_related = ["participant"]
    search_fields = ["participant__code", "participant__name"]
