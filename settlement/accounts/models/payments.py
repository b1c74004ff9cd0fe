"""A payment, and what one is refused for, whether it comes from a form, a file, the API or a bank's statement.

Change one only through `settlement.accounts.payments`, which posts it to the ledger.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import accumulate

from django.db import models
from django.db.models import Q
from django.utils import timezone

from settlement.accounts.models.securities import Security
from settlement.billing.models import Issue, Stage, Statement
from wesm.core.units import pesos
from wesm.database.audit_trail import tracked


@tracked
class Payment(models.Model):
    statement = models.ForeignKey(Statement, models.PROTECT, related_name="payments")
    paid_on = models.DateField()
    amount = models.DecimalField("amount (₱)", max_digits=16, decimal_places=2, help_text="Signed as on the statement.")
    reference = models.CharField(max_length=100, blank=True)
    security = models.ForeignKey(
        Security, models.PROTECT, null=True, blank=True, related_name="draws", help_text="If it was drawn from one."
    )

    class Meta:
        app_label = "billing"  # as its table, its history and its permissions are named

    def __str__(self) -> str:
        return f"{self.statement}, paid on {self.paid_on}"


Fault = tuple[Payment, str, str]  # with the field and the cause
PaymentKey = tuple[int, date, str]


def payment_faults(payments: Sequence[Payment]) -> Iterator[Fault]:
    """Yield the first fault of each payment, new or edited, as though all were saved with the stored ones."""
    if not payments:
        return
    statements = {each.statement_id for each in payments}
    preliminary_issues = Issue.objects.filter(stage=Stage.PRELIMINARY, statements__in=statements)
    preliminary = set(preliminary_issues.values_list("statements", flat=True))
    stored = Payment.objects.select_related("statement")
    edited = {each.pk: each for each in stored.filter(pk__in=[each.pk for each in payments if each.pk])}
    securities = {each.security_id for each in payments} - {None}
    statements |= {each.statement_id for each in edited.values()}
    related = list(stored.filter(Q(statement__in=statements) | Q(security__in=securities)))
    before, after = _by_statement(related), _by_statement(each for each in related if each.pk not in edited)
    drawn: dict[int | None, Decimal] = defaultdict(Decimal)
    for each in related:
        drawn[each.security_id] -= 0 if each.pk in edited else each.amount
    for payment in payments:
        after[payment.statement_id].append(payment)
    for payment in sorted(payments, key=lambda each: each.paid_on):
        siblings, original, key = after[payment.statement_id], edited.get(payment.pk), payment_key(payment)
        if payment.statement_id in preliminary:
            yield payment, "statement", f"{payment.statement} is preliminary, and takes no payment."
        elif payment.paid_on > timezone.localdate():
            yield payment, "paid_on", f"{payment.paid_on} is in the future. Record it once it has happened."
        elif duplicate := next((each for each in siblings if each is not payment and payment_key(each) == key), None):
            yield payment, "reference", _duplicate_message(duplicate)
        elif (is_refund(payment) or original) and _excess_refund_grows(siblings, before[payment.statement_id]):
            yield payment, "amount", _wrong_sign_message(payment) if is_refund(payment) else _OVER_REFUNDED
        elif original and _excess_refund_grows(after[original.statement_id], before[original.statement_id]):
            yield payment, "statement", _OVER_REFUNDED
        elif cause := _draw_refusal_reason(payment, drawn[payment.security_id]):
            yield payment, "security", f"{cause}."
        else:
            drawn[payment.security_id] -= payment.amount


_OVER_REFUNDED = "More would then have been refunded on the statement than was paid. Reverse the refund first."


def reversal_refusal_reason(payment: Payment) -> str:
    siblings = list(Payment.objects.filter(statement=payment.statement_id).select_related("statement"))
    remaining = [each for each in siblings if each.pk != payment.pk]
    return _OVER_REFUNDED if _excess_refund_grows(remaining, siblings) else ""


def payment_key(payment: Payment) -> PaymentKey:
    """Return what makes two records the same payment: the statement, the day and the reference."""
    return payment.statement_id, payment.paid_on, payment.reference.upper()


def payment_sign(statement: Statement) -> int:
    """Return the sign of a payment on the statement: 1 if it is paid to the member, and −1 if by the member."""
    return 1 if statement.amount > 0 else -1


def is_refund(payment: Payment) -> bool:
    return payment.amount * payment_sign(payment.statement) < 0


def excess_refund(payments: Iterable[Payment]) -> Decimal:
    """Return the most by which one statement's refunds exceed its payments at the end of any day."""
    by_day: dict[date, Decimal] = defaultdict(Decimal)
    for each in payments:
        by_day[each.paid_on] -= each.amount * payment_sign(each.statement)
    return max(accumulate((by_day[day] for day in sorted(by_day)), initial=Decimal(0)))


def _excess_refund_grows(after: Iterable[Payment], before: Iterable[Payment]) -> bool:
    """A payment that an earlier release accepted unchecked must not block the ones that correct it."""
    return excess_refund(after) > excess_refund(before)


def _by_statement(payments: Iterable[Payment]) -> dict[int, list[Payment]]:
    grouped: dict[int, list[Payment]] = defaultdict(list)
    for each in payments:
        grouped[each.statement_id].append(each)
    return grouped


def _duplicate_message(duplicate: Payment) -> str:
    return (
        f"A payment of {pesos(abs(duplicate.amount))} on {duplicate.statement} with this day and reference is "
        "recorded already. If this is another, give it a reference of its own."
    )


def _wrong_sign_message(payment: Payment) -> str:
    way = "to the member, which is positive" if payment.amount < 0 else "by the member, which is negative"
    return (
        f"The sign is wrong: {payment.statement} is paid {way}. "
        "Only a refund goes the other way, and it cannot exceed what was paid by its day."
    )


def _draw_refusal_reason(payment: Payment, drawn: Decimal) -> str:
    if (security := payment.security) is None:
        return ""
    if payment.amount > 0:
        return f"Only a payment received from the member can be drawn from {security}"
    if cause := security.draw_refusal_reason(payment.statement.participant_id, payment.paid_on):
        return cause
    return f"{security} has only {pesos(security.amount - drawn)} left" * (drawn - payment.amount > security.amount)
