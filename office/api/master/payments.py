"""The API's routes for payments. An edit or a deletion is a reversal in the ledger."""

from typing import Any

from office.api.master.records import view_for
from settlement.accounts.models import Payment
from wesm.changes.findings import as_warnings

BasePayments: Any = view_for(Payment, "paid_on", statement="statement__number", participant="statement__participant")


class Payments(BasePayments):
    """What members paid and were paid. One that is sent twice counts once."""

    statement_number_path = "statement__number"

    def perform_create(self, serializer: Any) -> None:
        """Answer a payment that is sent again with the one that is recorded, so that a client can safely retry."""
        values = serializer.validated_data
        same = {name: values.get(name) for name in ("statement", "paid_on", "amount", "security")}
        if recorded := Payment.objects.filter(reference__iexact=values.get("reference", ""), **same).first():
            serializer.instance, self.findings = recorded, as_warnings("It was recorded already, and counts once.")
        else:
            super().perform_create(serializer)
