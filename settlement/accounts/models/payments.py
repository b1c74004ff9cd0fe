"""A payment, and what one is refused for, whether it comes from a form, a file, the API or a bank's statement.

Change one only through `settlement.accounts.payments`, which posts it to the ledger.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate

from django.db import models
from django.db.models import F, Q
from django.utils import timezone

from settlement.accounts.models.securities import Security
from settlement.billing.models import Issue, Stage, Statement
from wesm.core.units import pesos
from wesm.database.audit_trail import tracked

MATCH_WINDOW = timedelta(days=5)  # between a payment and its bank line: a transfer over a long weekend
SIMILAR_WINDOW = timedelta(days=21)  # a slow cheque, but not last month's instalment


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
REFUNDS = Q(amount__gt=0, statement__amount__lte=0) | Q(amount__lt=0, statement__amount__gt=0)


def payment_faults(payments: Sequence[Payment]) -> Iterator[Fault]:
    """Yield the first fault of each payment, new or edited, as though all were saved with the stored ones."""
    if not payments:
        return
    statements = {each.statement_id for each in payments}
    preliminary_issues = Issue.objects.filter(stage=Stage.PRELIMINARY, statements__in=statements)
    preliminary = set(preliminary_issues.values_list("statements", flat=True))
    stored = Payment.objects.filter(pk__in=[each.pk for each in payments if each.pk])
    edited = {each.pk: each for each in stored.annotate(line_day=F("bank_match__line__day"))}
    securities = {each.security_id for each in payments} - {None}
    statements |= {each.statement_id for each in edited.values()}
    related = _stored_payments(Q(statement__in=statements) | Q(security__in=securities))
    kept = [each for each in related if each.pk not in edited]
    over_refunded, today = _more_over_refunded([*kept, *payments], related), timezone.localdate()
    by_key: dict[PaymentKey, list[Payment]] = defaultdict(list)
    drawn: dict[int | None, Decimal] = defaultdict(Decimal)
    for each in (*kept, *payments):
        by_key[payment_key(each)].append(each)
    for each in kept:
        drawn[each.security_id] -= each.amount
    for payment in sorted(payments, key=lambda each: each.paid_on):
        original = edited.get(payment.pk)
        duplicate = next((each for each in by_key[payment_key(payment)] if each is not payment), None)
        if fault := basic_fault(payment, payment.statement_id in preliminary, duplicate, today):
            yield fault
        elif (is_refund(payment) or original) and payment.statement_id in over_refunded:
            yield payment, "amount", _wrong_sign_message(payment) if is_refund(payment) else _OVER_REFUNDED
        elif original and original.statement_id in over_refunded:
            yield payment, "statement", _OVER_REFUNDED
        elif original and (cause := _move_refusal_reason(payment.paid_on, original.paid_on, original.line_day)):
            yield payment, "paid_on", cause
        elif cause := _draw_refusal_reason(payment, drawn[payment.security_id]):
            yield payment, "security", f"{cause}."
        else:
            drawn[payment.security_id] -= payment.amount


def basic_fault(payment: Payment, is_preliminary: bool, duplicate: Payment | None, today: date) -> Fault | None:
    """Return the first of the faults that any payment can have, though it is no edit, no refund and no draw."""
    if is_preliminary:
        return payment, "statement", f"{payment.statement} is preliminary, and takes no payment."
    if payment.paid_on > today:
        return payment, "paid_on", f"{payment.paid_on} is in the future. Record it once it has happened."
    return (payment, "reference", _duplicate_message(duplicate)) if duplicate else None


_OVER_REFUNDED = "More would then have been refunded on the statement than was paid. Reverse the refund first."


def reversal_faults(payments: Sequence[Payment]) -> Iterator[tuple[Payment, str]]:
    """Yield those that cannot be reversed, each with the cause, as though all were."""
    if not payments:
        return
    statements, numbers = {each.statement_id for each in payments}, {each.pk for each in payments}
    refunded = Payment.objects.filter(REFUNDS, statement__in=statements).values_list("statement", flat=True)
    stored = _stored_payments(Q(statement__in=set(refunded)))
    over_refunded = _more_over_refunded([each for each in stored if each.pk not in numbers], stored)
    yield from ((x, _OVER_REFUNDED) for x in payments if x.statement_id in over_refunded and not is_refund(x))


def _stored_payments(which: Q) -> list[Payment]:
    return list(Payment.objects.filter(which).prefetch_related("statement"))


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


def _more_over_refunded(after: Iterable[Payment], before: Iterable[Payment]) -> set[int]:
    """Return the ids of the statements whose excess of refunds grows.

    A payment that an earlier release accepted unchecked must not block the ones that correct it.
    """
    earlier = _by_statement(before)
    return {key for key, own in _by_statement(after).items() if excess_refund(own) > excess_refund(earlier[key])}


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


def _move_refusal_reason(day: date, earlier_day: date, line_day: date | None) -> str:
    """A person may have linked it from further off, and it may then come nearer."""
    if line_day is None or abs(day - line_day) <= max(MATCH_WINDOW, abs(earlier_day - line_day)):
        return ""
    return (
        f"It is matched to a bank line of {line_day}, and cannot move more than {MATCH_WINDOW.days} days from that. "
        "If the line is not this payment, reopen the line first."
    )


def _draw_refusal_reason(payment: Payment, drawn: Decimal) -> str:
    if (security := payment.security) is None:
        return ""
    if payment.amount > 0:
        return f"Only a payment received from the member can be drawn from {security}"
    if cause := security.draw_refusal_reason(payment.statement.participant_id, payment.paid_on):
        return cause
    return f"{security} has only {pesos(security.amount - drawn)} left" * (drawn - payment.amount > security.amount)
