"""The API's routes for payments. An edit or a deletion is a reversal in the ledger."""

from typing import Any

from rest_framework import serializers

from office.api.master.records import view_for
from settlement.accounts.models import Payment
from settlement.accounts.payouts import is_outside_payout
from wesm.changes.findings import as_warnings

BasePayments: Any = view_for(Payment, "paid_on", statement="statement__number", participant="statement__participant")


class PaymentSerializer(BasePayments.serializer_class):
    outside_payout = serializers.SerializerMethodField(help_text="It is to a member, and no approved payout made it.")

    class Meta(BasePayments.serializer_class.Meta):
        fields = [*BasePayments.serializer_class.Meta.fields, "outside_payout"]

    def get_outside_payout(self, payment: Payment) -> bool:
        return payment.amount > 0 and Payment.objects.filter(is_outside_payout(), pk=payment.pk).exists()


class Payments(BasePayments):
    """What members paid and were paid. One that is sent twice counts once."""

    serializer_class = PaymentSerializer
    statement_number_path = "statement__number"

    def perform_create(self, serializer: Any) -> None:
        """Answer a payment that is sent again with the one that is recorded, so that a client can safely retry."""
        values = serializer.validated_data
        same = {name: values.get(name) for name in ("statement", "paid_on", "amount", "security")}
        if recorded := Payment.objects.filter(reference__iexact=values.get("reference", ""), **same).first():
            serializer.instance, self.findings = recorded, as_warnings("It was recorded already, and counts once.")
        else:
            super().perform_create(serializer)
