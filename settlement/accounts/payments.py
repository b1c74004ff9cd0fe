"""Saving and deleting payments, each with its entries. A payment can be edited, but an entry is only ever reversed."""

from collections.abc import Iterable, Sequence
from copy import copy
from decimal import Decimal

from django.db import transaction

from settlement.accounts import ledger
from settlement.accounts.models import Payment
from settlement.accounts.models.payments import reversal_faults
from wesm.core.errors import WesmError


@transaction.atomic
def create_payments(payments: Iterable[Payment]) -> None:
    ledger.post_payments(Payment.objects.bulk_create(payments))


def save_payment(payment: Payment) -> None:
    save_payments([payment])


@transaction.atomic
def save_payments(payments: Sequence[Payment]) -> None:
    for payment in payments:
        payment.save()
    ledger.post_payments(payments)


def delete_payment(payment: Payment) -> None:
    delete_payments([payment])


@transaction.atomic
def delete_payments(payments: Sequence[Payment]) -> None:
    for _, cause in reversal_faults(payments):
        raise WesmError(cause)
    emptied = list(map(copy, payments))
    for each in emptied:
        each.amount = Decimal(0)  # a payment of nothing has no entry, so its old one is reversed
    ledger.post_payments(emptied)
    Payment.objects.filter(pk__in=[each.pk for each in payments]).delete()
