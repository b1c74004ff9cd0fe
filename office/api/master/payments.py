"""The API's routes for payments. An edit or a deletion is a reversal in the ledger."""

from typing import Any

from office.api.master.records import view_for
from office.workflows.payments import record_payment, reverse_payment
from settlement.accounts.models import Payment

BasePayments: Any = view_for(Payment, "paid_on", statement="statement__number", participant="statement__participant")


class PaymentSerializer(BasePayments.serializer_class):
    duplicate_of: Payment | None = None

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        """Answer a payment that is sent again with the one that is recorded, so that a client can safely retry."""
        if self.instance is None:
            same = {name: attrs.get(name) for name in ("statement", "paid_on", "amount", "security")}
            if recorded := Payment.objects.filter(reference__iexact=attrs.get("reference", ""), **same).first():
                self.duplicate_of = recorded
                return attrs
        return super().validate(attrs)


class Payments(BasePayments):
    """What members paid and were paid. One that is sent twice counts once."""

    serializer_class = PaymentSerializer
    save_workflow, delete_workflow = staticmethod(record_payment), staticmethod(reverse_payment)

    def perform_create(self, serializer: PaymentSerializer) -> None:
        if serializer.duplicate_of:
            serializer.instance, self.warnings = serializer.duplicate_of, ["It was recorded already, and counts once."]
        else:
            super().perform_create(serializer)
