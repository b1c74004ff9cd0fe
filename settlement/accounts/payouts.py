"""Whom a payout pays and where, and whether its payments still stand."""

from collections.abc import Collection
from datetime import date, timedelta
from typing import Any

from django.db.models import CharField, Exists, Max, OuterRef, Q, QuerySet, Value
from django.db.models.functions import Cast, Concat

from settlement.accounts.models import BankAccount, Payment, Payout, PayoutLine
from wesm.changes.models import RecordApproval, kind_name
from wesm.changes.second_person import Decision
from wesm.core.calendar import local_day
from wesm.registry.models import Participant

RECENT = timedelta(days=30)  # a change of bank account that is worth a second look
Payee = dict[str, str]


def payees(members: Collection[int], today: date) -> dict[int, Payee]:
    """Return each member's name, its approved bank account if it has one, and a `remark` on that."""
    approvals = RecordApproval.objects.filter(kind=kind_name(BankAccount), status=Decision.APPROVED).order_by()
    approved_at = dict(approvals.values_list("record").annotate(Max("decided_at")))
    found = {}
    for member in Participant.objects.filter(pk__in=members).select_related("bank_account"):
        found[member.pk] = payee = {"name": member.name, "tin": member.tin, "remark": "No bank account is on record"}
        if (account := getattr(member, "bank_account", None)) is None:
            continue
        if account.status != Decision.APPROVED:
            payee["remark"] = "Its bank account is not approved"
            continue
        day = local_day(approved_at[account.pk])
        payee |= {name: getattr(account, name) for name in ("bank", "holder", "number")}
        payee["remark"] = f"Account changed on {day}" if today - day <= RECENT else ""
    return found


def _lines_with_reference() -> QuerySet[Any]:
    approved = PayoutLine.objects.filter(payout__status=Payout.Status.APPROVED)
    return approved.annotate(reference=Concat(Value(Payout.REFERENCE_PREFIX), Cast("payout", CharField())))


def _same_payment() -> dict[str, OuterRef]:
    return {name: OuterRef(name) for name in ("statement", "amount", "reference")}


def reversed_lines(payout: Payout) -> set[int]:
    """Return the ids of an approved payout's lines whose payments have since been deleted or changed."""
    lines = _lines_with_reference().filter(payout=payout).exclude(Exists(Payment.objects.filter(**_same_payment())))
    return set(lines.values_list("pk", flat=True))


def status_in_words(payout: Payout) -> str:
    if payout.status != Payout.Status.APPROVED or not (count := len(reversed_lines(payout))):
        return payout.get_status_display()
    return "Reversed" if count == payout.lines.count() else "Partly reversed"


def is_outside_payout() -> Q:
    """Return the condition on a payment that it is to a member, and that no second person approved it."""
    return Q(amount__gt=0) & ~Q(Exists(_lines_with_reference().filter(**_same_payment())))
