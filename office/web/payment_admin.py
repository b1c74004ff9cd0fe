"""The admin's pages for payments."""

from decimal import Decimal
from typing import Any

from django.contrib import admin
from django.db.models import F, Sum
from django.http import HttpRequest
from django.utils import timezone

from office.web.forms import amount_field, select_field
from settlement.accounts.models import Payment, Security
from settlement.accounts.payouts import is_outside_payout
from settlement.billing.models.statements import statement_name_in_sql
from wesm.admin.base import RecordAdmin
from wesm.admin.forms import RecordForm
from wesm.core.units import pesos

RECEIVED, PAID = "received", "paid"
DIRECTIONS = {"": "Select value", RECEIVED: "Received from the member", PAID: "Paid to the member"}


class PaymentForm(RecordForm):
    """A payment by its direction and its size, so that nobody types a sign."""

    direction = select_field(None, DIRECTIONS, required=True)
    amount = amount_field(min_value=Decimal("0.01"))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            amount = self.instance.amount
            self.initial.update(direction=PAID if amount > 0 else RECEIVED, amount=abs(amount))
        if statement := self.fields.get("statement"):
            statement.label_from_instance = lambda each: each.choice_label  # type: ignore[attr-defined]
        if security := self.fields.get("security"):
            left = F("amount") + Sum("draws__amount", default=0)
            security.queryset = Security.objects.annotate(left=left).select_related("participant").order_by("code")  # type: ignore[attr-defined]
            security.label_from_instance = lambda each: f"{each}, of {each.participant}: {pesos(each.left)} left"  # type: ignore[attr-defined]

    def clean(self) -> dict[str, Any]:
        values: Any = super().clean()
        if "direction" not in values:
            values.pop("amount", None)
        elif values["direction"] == RECEIVED and "amount" in values:
            values["amount"] = -values["amount"]
        return values


class OutsidePayoutFilter(admin.SimpleListFilter):
    title = parameter_name = "approval"

    def lookups(self, request: HttpRequest, model_admin: Any) -> Any:
        return [("outside", "Outside an approved payout")]

    def queryset(self, request: HttpRequest, queryset: Any) -> Any:
        return queryset.filter(is_outside_payout=True) if self.value() else queryset


@admin.register(Payment)
class PaymentAdmin(RecordAdmin):
    form = PaymentForm
    list_display = ["statement", "member", "paid_on", "amount", "reference", "security", "remark"]
    list_select_related = ["statement__participant", "security"]
    list_filter = [OutsidePayoutFilter]
    autocomplete_fields = ["statement"]
    search_fields = ["printed", "statement__participant__code", "reference"]
    deletion_note = "A new entry reverses it. Both entries stay in the account and in the journal."

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        editable = obj is None or self.has_change_permission(request, obj)
        return ["statement", *["direction"] * editable, "amount", "paid_on", "reference", "security"]

    def get_changeform_initial_data(self, request: HttpRequest) -> Any:
        return {"paid_on": timezone.localdate()} | super().get_changeform_initial_data(request)

    def get_queryset(self, request: HttpRequest) -> Any:
        return (
            super()
            .get_queryset(request)
            .annotate(printed=statement_name_in_sql("statement__number"), is_outside_payout=is_outside_payout())
        )

    def remark(self, payment: Any) -> str:
        return "Outside an approved payout" if payment.is_outside_payout else ""

    def member(self, payment: Payment) -> str:
        return payment.statement.participant.code
