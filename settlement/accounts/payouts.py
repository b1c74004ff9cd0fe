"""Paying out what has been collected: one person asks, and a second approves."""

from datetime import date, datetime
from decimal import Decimal

import pghistory
from django.contrib.auth.models import User
from django.db import transaction

from settlement.accounts import ledger
from settlement.accounts.book import Book
from settlement.accounts.models import Payment, Payout, PayoutLine
from settlement.billing.models import Issue, Statement
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError, listing
from wesm.core.units import TOTAL, pesos
from wesm.database.locks import Lock, hold

Status = Payout.Status


def payable_on(day: date, issue: Issue | None = None) -> dict[Statement, Decimal]:
    """Return what may be paid out on each statement of the issue, by default of all issues."""
    payable = Book([issue.pk] if issue else None).payable(day)
    statements = Statement.objects.filter(number__in=payable).select_related("participant", "issue__period")
    return {each: TOTAL.decimal(payable[each.number]) for each in statements.defer("changes", "manual_adjustments")}


@transaction.atomic
def request_payout(user: User, when: datetime, issue: Issue | None = None) -> Payout:
    """Ask to pay all that may be paid today. It replaces a request that is still waiting."""
    hold(Lock.LOADING)
    if not (payable := payable_on(local_day(when), issue)):
        raise WesmError("Nothing may be paid out today. All that has fallen due and been collected is paid.")
    Payout.objects.filter(status=Status.WAITING).update(status=Status.REPLACED)
    payout = Payout.objects.create(issue=issue, requested_by=user, requested_at=when)
    PayoutLine.objects.bulk_create(
        PayoutLine(payout=payout, statement=statement, amount=amount) for statement, amount in payable.items()
    )
    return payout


@transaction.atomic
def approve(payout: Payout, user: User, when: datetime) -> None:
    """Record the payout's payments, dated today. Raise if what may be paid has moved since it was asked for."""
    _check_waiting(payout)
    if user.pk == payout.requested_by_id:
        raise WesmError("You asked for this payout, so someone else must approve it.")
    asked = {line.statement: line.amount for line in payout.lines.select_related("statement")}
    now = payable_on(local_day(when), payout.issue)
    if moved := [
        f"{each} of {each.party['code']}: {pesos(asked.get(each, Decimal(0)))} → {pesos(now.get(each, Decimal(0)))}"
        for each in sorted(asked.keys() | now.keys(), key=lambda each: each.number)
        if asked.get(each) != now.get(each)
    ]:
        raise WesmError(listing("Nothing was paid, because what may be paid has moved. Ask again.", moved, most=20))
    with pghistory.context(who=user.get_username(), why=f"{payout}, asked for by {payout.requested_by}"):
        payments = (
            Payment(statement=statement, paid_on=local_day(when), amount=amount, reference=payout.reference)
            for statement, amount in asked.items()
        )
        ledger.enter_payments(Payment.objects.bulk_create(payments))
    _decide(payout, Status.APPROVED, user, when)


@transaction.atomic
def reject(payout: Payout, user: User, when: datetime, note: str) -> None:
    _check_waiting(payout)
    payout.note = note
    _decide(payout, Status.REJECTED, user, when)


def _check_waiting(payout: Payout) -> None:
    hold(Lock.LOADING)  # as every change to a payment does
    payout.refresh_from_db()
    if payout.status != Status.WAITING:
        raise WesmError(f"{payout} has been {payout.status} already.")


def _decide(payout: Payout, status: str, user: User, when: datetime) -> None:
    payout.status, payout.decided_by, payout.decided_at = status, user.get_username(), when
    payout.save()
