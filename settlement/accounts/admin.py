"""The admin's pages for securities, members' bank accounts, payouts and margin calls."""

from django.contrib import admin

from settlement.accounts.bank import admin as bank_admin  # noqa: F401 (it registers its page)
from settlement.accounts.models import BankAccount, MarginCall, Payout, RequiredSecurity, Security
from settlement.accounts.payouts import status_in_words
from wesm.admin.base import ReadOnlyAdmin, RecordAdmin, html_lines
from wesm.changes.second_person import approvals_of


@admin.register(Security)
class SecurityAdmin(RecordAdmin):
    fields = list_display = ["code", "participant", "kind", "amount", "valid_from", "valid_to"]
    list_select_related = autocomplete_fields = ["participant"]
    list_filter = ["kind"]
    search_fields = ["code", "participant__code"]


@admin.register(Payout)
class PayoutAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "state", "requested_by", "requested_at", "decided_by"]
    list_filter = ["status"]
    list_select_related = ["requested_by"]
    search_fields = ["requested_by__username", "decided_by", "note"]
    detail_route = ("web:payout", "pk")

    @admin.display(description="Status", ordering="status")
    def state(self, payout: Payout) -> str:
        return status_in_words(payout)


@admin.register(MarginCall)
class MarginCallAdmin(ReadOnlyAdmin):
    list_display = ["__str__", "participant", "raised_on", "shortfall", "due_on", "closed_on"]
    list_select_related = ["participant"]
    search_fields = ["participant__code", "participant__name"]


@admin.register(RequiredSecurity)
class RequiredSecurityAdmin(RecordAdmin):
    fields = list_display = ["participant", "amount", "valid_from", "valid_to", "reason"]
    list_select_related = autocomplete_fields = ["participant"]
    search_fields = ["participant__code", "participant__name"]


@admin.register(BankAccount)
class BankAccountAdmin(RecordAdmin):
    list_display = ["participant", "bank", "holder", "number", "status"]
    fields = [*list_display, "decision", "decisions"]
    readonly_fields = ("decisions",)
    list_filter = ["status"]
    list_select_related = autocomplete_fields = ["participant"]
    search_fields = ["participant__code", "participant__name", "number"]

    def decisions(self, account: BankAccount) -> str:
        return html_lines([each.in_words() for each in approvals_of(account)])
