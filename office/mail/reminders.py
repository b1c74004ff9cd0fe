"""The mails about a state of affairs: an overdue amount, an open margin call, an undecided claim."""

from collections.abc import Iterator
from datetime import date

from office.access import users_by_member, users_with_permission
from office.mail.outbox import Message, queue_mail
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import MarginCall
from settlement.billing.models.statements import statement_name
from settlement.claims.models import Claim
from wesm.core.units import TOTAL, pesos
from wesm.database.audit_trail import events_of
from wesm.documents.content import format_value


def queue_reminders(today: date) -> None:
    """Queue each reminder that has not been queued before."""
    if users := users_by_member():
        messages = (*_overdue_messages(today), *_margin_call_messages())
        queue_mail((message, users[member]) for member, message in messages if member in users)
    approvers = list(users_with_permission("billing.approve_issue"))
    queue_mail((message, approvers) for message in _claim_messages())


def _overdue_messages(today: date) -> Iterator[tuple[int, Message]]:
    for bill, amount in MemberLedger().bills_in_default(today):
        name, due = statement_name(bill.number), max(day for day in bill.due_days if day < today)
        text = f"{pesos(TOTAL.decimal(-amount))} is overdue on {name}. Your account shows it, with any interest."
        yield bill.member, Message(f"{name} overdue {due}", f"{name} is overdue", text, ("web:account", bill.member))


def _margin_call_messages() -> Iterator[tuple[int, Message]]:
    for call in MarginCall.objects.filter(closed_on=None):
        text = (
            f"On {format_value(call.raised_on)} your exposure was {pesos(call.shortfall)} above your security. "
            f"Lodge more security, or pay what you owe, by {format_value(call.due_on)}."
        )
        subject = f"{call}: cover your exposure by {format_value(call.due_on)}"
        yield call.participant_id, Message(f"margin call {call.pk}", subject, text, ("web:cover", call.participant_id))


def _claim_messages() -> Iterator[Message]:
    for claim in Claim.objects.filter(status=Claim.Status.FILED):
        decisions = events_of(Claim).filter(pgh_obj_id=claim.pk).exclude(status=claim.status).count()  # if filed again
        text = f"Claim {claim.code} is not paid until an approver decides it."
        page = ("admin:claims_claim_change", claim.pk)
        yield Message(f"claim {claim.pk}/{decisions}", f"To decide: claim {claim.code}", text, page)
