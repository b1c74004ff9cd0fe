"""Payments that are taken but look wrong, and those that an earlier release took unchecked."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q

from settlement.accounts.book import Book
from settlement.accounts.models import Payment
from settlement.accounts.models.payments import is_refund, over_refunded
from settlement.billing.models import Stage
from wesm.core.units import TOTAL
from wesm.registry.parameters import DatedParameters

EARLY = "It is dated before its statement."
TOO_MUCH = "It is far above what was open on its statement. The rest stays the member's credit."
NOT_COLLECTED = "It is more than could be paid out that day, from what had been collected."


def warnings_of(payments: Sequence[Payment]) -> Iterator[tuple[Payment, str]]:
    """Yield what looks wrong about payments that have been saved."""
    book, limits = Book({each.statement.issue_id for each in payments}), DatedParameters(["overpayment_warning"])
    for payment in payments:
        bill, day = book.bills[payment.statement.number], payment.paid_on
        if day < bill.dated:
            yield payment, EARLY
        if is_refund(payment) or not payment.amount:
            continue
        if bill.total > 0:
            if bill.paid(day) > book.entitlement(bill, day):
                yield payment, NOT_COLLECTED
        elif (paid := -bill.paid(date.max)) > -bill.total:
            excess = paid + bill.total + book.interest_on(bill, day)
            was_open = max(-TOTAL.scaled(payment.amount) - excess, 0)
            if excess > Decimal(limits.on(day)["overpayment_warning"]) * was_open:
                yield payment, TOO_MUCH


def payments_to_review(today: date) -> list[tuple[Payment, str]]:
    """Return each stored payment that the checks would now refuse, with the cause. They count until they are mended."""
    payments = Payment.objects.select_related("statement").order_by("pk")
    same = {name: OuterRef(name) for name in ("statement", "paid_on")}
    earlier = Payment.objects.filter(pk__lt=OuterRef("pk"), reference__iexact=OuterRef("reference"), **same)
    refunds = payments.filter(Q(amount__gt=0, statement__amount__lte=0) | Q(amount__lt=0, statement__amount__gt=0))
    refunds = refunds.prefetch_related("statement__payments")
    found = {
        "Its sign is wrong.": [each for each in refunds if over_refunded(each.statement.payments.all())],
        "It repeats another payment's statement, day and reference.": payments.filter(Exists(earlier)),
        "Its day is in the future.": payments.filter(paid_on__gt=today),
        "Its statement is preliminary.": payments.filter(statement__issue__stage=Stage.PRELIMINARY),
    }
    causes = {payment: cause for cause, faulty in found.items() for payment in faulty}
    return sorted(causes.items(), key=lambda each: each[0].pk)
