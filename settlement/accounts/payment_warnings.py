"""Payments that are accepted but look wrong, and those that an earlier release accepted unchecked."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q

from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import Payment
from settlement.accounts.models.payments import excess_refund, is_refund
from settlement.billing.models import Stage
from wesm.core.units import TOTAL
from wesm.registry.parameters import DatedParameters

BEFORE_STATEMENT = "It is dated before its statement."
OVERPAID = "It is far above what was open on its statement. The rest stays the member's credit."
NOT_COLLECTED = "It is more than could be paid out that day, from what had been collected."


def payment_warnings(payments: Sequence[Payment]) -> Iterator[tuple[Payment, str]]:
    """Yield what looks wrong about payments that have been saved."""
    # What a seller may be paid rests on its whole issue. What a buyer owes does not.
    only = None if any(each.statement.amount > 0 for each in payments) else [each.statement_id for each in payments]
    ledger = MemberLedger({each.statement.issue_id for each in payments}, only)
    limits = DatedParameters(["overpayment_warning"])
    for payment in payments:
        bill, day = ledger.bills[payment.statement.number], payment.paid_on
        if day < bill.dated:
            yield payment, BEFORE_STATEMENT
        if is_refund(payment) or not payment.amount:
            continue
        if bill.total > 0:
            if bill.paid(day) > ledger.entitlement(bill, day):
                yield payment, NOT_COLLECTED
        elif (paid := -bill.paid(date.max)) > -bill.total:
            excess = paid + bill.total + ledger.interest_on(bill, day)
            was_open = max(-TOTAL.scaled(payment.amount) - excess, 0)
            if excess > Decimal(limits.on(day)["overpayment_warning"]) * was_open:
                yield payment, OVERPAID


def payments_to_review(today: date) -> list[tuple[Payment, str]]:
    """Return each stored payment that the checks would now refuse, with the cause. They count until corrected."""
    payments = Payment.objects.select_related("statement").order_by("pk")
    same = {name: OuterRef(name) for name in ("statement", "paid_on")}
    earlier = Payment.objects.filter(pk__lt=OuterRef("pk"), reference__iexact=OuterRef("reference"), **same)
    refunds = payments.filter(Q(amount__gt=0, statement__amount__lte=0) | Q(amount__lt=0, statement__amount__gt=0))
    refunds = refunds.prefetch_related("statement__payments")
    faulty_by_cause = {
        "Its sign is wrong.": [each for each in refunds if excess_refund(each.statement.payments.all())],
        "It repeats another payment's statement, day and reference.": payments.filter(Exists(earlier)),
        "Its day is in the future.": payments.filter(paid_on__gt=today),
        "Its statement is preliminary.": payments.filter(statement__issue__stage=Stage.PRELIMINARY),
    }
    causes = {payment: cause for cause, faulty in faulty_by_cause.items() for payment in faulty}
    return sorted(causes.items(), key=lambda each: each[0].pk)
