"""Recording, correcting and reversing one payment."""

import pghistory

from settlement.accounts.models import Payment
from settlement.accounts.payment_warnings import payment_warnings
from settlement.accounts.payments import delete_payment, save_payment


def record_payment(payment: Payment, why: str) -> list[str]:
    """Save a new or edited payment, post it, and return any warnings."""
    with pghistory.context(why=why):
        save_payment(payment)
    return [warning for _, warning in payment_warnings([payment])]


def reverse_payment(payment: Payment, why: str = "") -> None:
    """Delete it, and post the opposite of its entry. The reason is by default that of the change under way."""
    with pghistory.context(**{"why": why} if why else {}):
        delete_payment(payment)
