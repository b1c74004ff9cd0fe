"""Payments that are accepted but look wrong, and those that an earlier release accepted unchecked."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Count, Exists, OuterRef

from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import Payment
from settlement.accounts.models.payments import REFUNDS, SIMILAR_WINDOW, excess_refund, is_refund
from settlement.accounts.wording import reference_key
from settlement.billing.models import Stage
from wesm.core.units import TOTAL
from wesm.registry.parameters import DatedParameters

BEFORE_STATEMENT = "It is dated before its statement."
OVERPAID = "It is far above what was open on its statement. The rest stays the member's credit."
NOT_COLLECTED = "It is more than could be paid out that day, from what had been collected."
SAME_DAY_AND_AMOUNT = "It may be recorded twice: another payment has the same statement, day and amount."
SAME_REFERENCE = "It may be recorded twice: another payment on its statement has this reference, or nearly."


def payment_warnings(payments: Sequence[Payment]) -> Iterator[tuple[Payment, str]]:
    """Yield what looks wrong about payments that have been saved."""
    if not payments:
        return
    duplicates = dict(_possible_duplicates(payments))
    for payment, warning in _date_and_amount_warnings(payments):
        # Being recorded twice may be why it is too much, so the two are said together.
        cause = duplicates.pop(payment, "") if warning != BEFORE_STATEMENT else ""
        yield payment, f"{warning} {cause}".strip()
    yield from duplicates.items()


def _date_and_amount_warnings(payments: Sequence[Payment]) -> Iterator[tuple[Payment, str]]:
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


def _possible_duplicates(payments: Sequence[Payment]) -> Iterator[tuple[Payment, str]]:
    """Two payments that each have a bank line are two, as the bank has shown."""
    stored = Payment.objects.filter(statement__in={each.statement_id for each in payments}).exclude(amount=0)
    rows = stored.values_list("pk", "statement", "paid_on", "amount", "reference", "bank_match", named=True)
    everyone, unmatched, matched = _Siblings(), _Siblings(), set()
    for row in rows:
        everyone.add(*row[:5])
        if row.bank_match:
            matched.add(row.pk)
        else:
            unmatched.add(*row[:5])
    for payment in payments:
        if payment.amount and (warning := (unmatched if payment.pk in matched else everyone).warning(payment)):
            yield payment, warning


class _Siblings:
    """Payments, by what two records of one payment would share."""

    def __init__(self) -> None:
        self._by_day: dict[tuple[int, date, Decimal], list[int]] = defaultdict(list)
        self._by_reference: dict[tuple[int, str], list[tuple[int, date, Decimal, str]]] = defaultdict(list)

    def add(self, number: int, statement: int, day: date, amount: Decimal, reference: str) -> None:
        self._by_day[statement, day, amount].append(number)
        if key := reference_key(reference):
            self._by_reference[statement, key].append((number, day, amount, reference))

    def warning(self, payment: Payment) -> str:
        statement = payment.statement_id
        if any(each != payment.pk for each in self._by_day[statement, payment.paid_on, payment.amount]):
            return SAME_DAY_AND_AMOUNT
        for number, day, amount, reference in self._by_reference[statement, reference_key(payment.reference)]:
            # A refund may quote its payment's reference, and a payer may use one for all of its instalments.
            if number != payment.pk and amount * payment.amount > 0:
                is_respelled = reference.upper() != payment.reference.upper()
                if is_respelled or (amount == payment.amount and abs(day - payment.paid_on) <= SIMILAR_WINDOW):
                    return SAME_REFERENCE
        return ""


def payments_to_review(ledger: MemberLedger, today: date) -> list[tuple[Payment, str]]:
    """Return each stored payment that the checks would now refuse, with the cause. They count until corrected."""
    payments = Payment.objects.select_related("statement").order_by("pk")
    same = {name: OuterRef(name) for name in ("statement", "paid_on")}
    earlier = Payment.objects.filter(pk__lt=OuterRef("pk"), reference__iexact=OuterRef("reference"), **same)
    refunds = payments.filter(REFUNDS, statement__number__in=ledger.refunded()).prefetch_related("statement__payments")
    # Counted first, since comparing every payment's reference would slow each page that lists these.
    by_day = Payment.objects.order_by().values_list("statement", "paid_on").annotate(count=Count("*"))
    paid_twice = payments.filter(statement__in=[statement for statement, *_ in by_day.filter(count__gt=1)])
    faulty_by_cause = {
        "Its sign is wrong.": [each for each in refunds if excess_refund(each.statement.payments.all())],
        "It repeats another payment's statement, day and reference.": paid_twice.filter(Exists(earlier)),
        "Its day is in the future.": payments.filter(paid_on__gt=today),
        "Its statement is preliminary.": payments.filter(statement__issue__stage=Stage.PRELIMINARY),
    }
    causes = {payment: cause for cause, faulty in faulty_by_cause.items() for payment in faulty}
    return sorted(causes.items(), key=lambda each: each[0].pk)
