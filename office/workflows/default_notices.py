"""Sending a notice of default by mail, and keeping it as it was sent."""

from datetime import date, datetime

from django.db import transaction

from office.access import users_by_member
from office.mail.outbox import Message, queue_mail
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import DefaultNotice
from settlement.reports.report_files import default_notice_file
from wesm.core.errors import WesmError
from wesm.core.units import TOTAL, pesos
from wesm.database.locks import Lock, take_lock
from wesm.documents.content import format_value
from wesm.registry.models import Participant


def send_default_notice(member: Participant, day: date, who: str, when: datetime) -> DefaultNotice:
    users = [each for each in users_by_member().get(member.pk, []) if each.email]
    amount, pdf = _demand_of(member, day), default_notice_file(member, day, when)[1]
    if not users:
        raise WesmError(f"No user of {member} has an email address. Give one an address, or send the notice by hand.")
    with transaction.atomic():
        take_lock(Lock.COMMIT)
        if amount != _demand_of(member, day):
            raise WesmError(f"The account of {member} has just changed, so nothing was sent. Check it again.")
        addresses = ", ".join(sorted({each.email for each in users}))
        same = {"participant": member, "day": day, "amount": TOTAL.decimal(amount), "sent_to": addresses}
        if sent := DefaultNotice.objects.filter(**same).first():
            raise WesmError(f"This notice was sent on {format_value(sent.sent_at)}, as number {sent.pk}.")
        notice = DefaultNotice.objects.create(**same, pdf=pdf, sent_by=who, sent_at=when)
        text = f"At the end of {format_value(day)}, {member.name} was in default by {pesos(notice.amount)}."
        text += " The notice is attached."
        queue_mail([(Message(str(notice), "Notice of default", text, ("web:account", member.pk), notice), users)])
    return notice


def _demand_of(member: Participant, day: date) -> int:
    ledger = MemberLedger()
    return -sum(amount for number, amount in ledger.demands(day).items() if ledger.bills[number].member == member.pk)
