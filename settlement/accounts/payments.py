"""Saving and deleting payments, each with its entries. A payment can be edited, but an entry is only ever reversed."""

from collections.abc import Iterable, Sequence

from django.db import transaction

from settlement.accounts import ledger
from settlement.accounts.models import BankMatch, Payment
from settlement.accounts.models.payments import reversal_faults
from wesm.core.errors import WesmError
from wesm.database.bulk import copy_records, delete_rows


@transaction.atomic
def create_payments(payments: Iterable[Payment]) -> None:
    copy_records(new := list(payments))
    ledger.post_payments(new)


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
    numbers = [each.pk for each in payments]
    ledger.reverse_payments(numbers)
    BankMatch.objects.filter(payment__in=numbers).delete()
    delete_rows(Payment, numbers)
