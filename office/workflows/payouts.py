"""Paying out what has been collected: one person asks, and a second approves."""

from datetime import datetime
from decimal import Decimal

import pghistory
from django.contrib.auth.models import User
from django.db import transaction

from office.mail.notifications import notify_approvers
from office.workflows.approvals import check_second_person, lock_waiting_request, record_decision, record_rejection
from settlement.accounts.models import Payment, Payout, PayoutLine
from settlement.accounts.payable import payable_on
from settlement.accounts.payments import create_payments
from settlement.billing.models import Issue
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError, list_message
from wesm.core.units import pesos
from wesm.database.locks import Lock, take_lock

Status = Payout.Status


@transaction.atomic
def request_payout(user: User, when: datetime, issue: Issue | None = None) -> Payout:
    """Ask to pay all that may be paid today. It replaces a request that is still waiting."""
    take_lock(Lock.COMMIT)  # as every change to a payment does
    if not (payable := payable_on(local_day(when), issue)):
        raise WesmError("Nothing may be paid out today. All that has fallen due and been collected is paid.")
    Payout.objects.filter(status=Status.WAITING).update(status=Status.REPLACED)
    payout = Payout.objects.create(issue=issue, requested_by=user, requested_at=when)
    lines = (PayoutLine(payout=payout, statement=statement, amount=amount) for statement, amount in payable.items())
    PayoutLine.objects.bulk_create(lines)
    notify_approvers(payout, user)
    return payout


@transaction.atomic
def approve_payout(payout: Payout, user: User, when: datetime) -> None:
    """Record the payout's payments, dated today. Raise if what may be paid has changed since it was asked for."""
    lock_waiting_request(payout, Lock.COMMIT)
    check_second_person(payout, user)
    requested = {line.statement: line.amount for line in payout.lines.select_related("statement")}
    payable = payable_on(local_day(when), payout.issue)
    if changes := [
        f"{each} of {each.party['code']}: {pesos(before)} → {pesos(after)}"
        for each in sorted(requested.keys() | payable.keys(), key=lambda each: each.number)
        if (before := requested.get(each, Decimal(0))) != (after := payable.get(each, Decimal(0)))
    ]:
        heading = "Nothing was paid, because what may be paid has changed. Ask again."
        raise WesmError(list_message(heading, changes, limit=20))
    with pghistory.context(who=user.get_username(), why=f"{payout}, asked for by {payout.requested_by}"):
        create_payments(
            Payment(statement=statement, paid_on=local_day(when), amount=amount, reference=payout.reference)
            for statement, amount in requested.items()
        )
    record_decision(payout, Status.APPROVED, user.get_username(), when)


@transaction.atomic
def reject_payout(payout: Payout, user: User, when: datetime, note: str) -> None:
    lock_waiting_request(payout, Lock.COMMIT)
    record_rejection(payout, user, when, note)
