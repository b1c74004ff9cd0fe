"""Saving and deleting payments, each with its entries. A payment can be edited, but an entry is only ever reversed."""

from collections.abc import Iterable

from django.db import transaction

from settlement.accounts import ledger
from settlement.accounts.models import Payment
from settlement.accounts.models.payments import reversal_refusal_reason
from wesm.core.errors import WesmError


@transaction.atomic
def create_payments(payments: Iterable[Payment]) -> None:
    ledger.post_payments(Payment.objects.bulk_create(payments))


@transaction.atomic
def save_payment(payment: Payment) -> None:
    payment.save()
    ledger.post_payments([payment])


@transaction.atomic
def delete_payment(payment: Payment) -> None:
    if cause := reversal_refusal_reason(payment):
        raise WesmError(cause)
    ledger.post_reversal(payment.pk)
    payment.delete()
