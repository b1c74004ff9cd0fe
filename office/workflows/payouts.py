"""Paying out what has been collected: one person asks, and a second approves."""

from datetime import date, datetime
from decimal import Decimal

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from office.workflows.approvals import Procedure
from settlement.accounts.models import Payment, Payout, PayoutLine
from settlement.accounts.payable import payable_on
from settlement.accounts.payments import create_payments
from settlement.accounts.payouts import Payee, payees
from settlement.billing.models import Issue, Statement
from wesm.changes.authors import Author
from wesm.changes.commits import under_commit_lock
from wesm.changes.versions import differences
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError
from wesm.core.units import pesos
from wesm.database.locks import Lock, take_lock
from wesm.documents.content import format_value


class PayoutProcedure(Procedure):
    lock = Lock.COMMIT  # as every change to a payment takes

    def rivals(self, request: Payout) -> QuerySet[Payout]:
        return Payout.objects.all()

    def dates_if_approved(self, request: Payout, today: date) -> dict[str, str]:
        return {"Paid on": format_value(today)}

    def work_out(self, request: Payout, when: datetime) -> tuple[dict[Statement, Decimal], list[str]]:
        lines = list(request.lines.select_related("statement"))
        requested = {line.statement: line.amount for line in lines}
        payable = payable_on(local_day(when), request.issue)
        nothing = dict.fromkeys([*requested, *payable], Decimal(0))
        moved = differences(_amounts_in_words(nothing | requested), _amounts_in_words(nothing | payable))
        now = payees({each.participant_id for each in requested}, local_day(when))
        shown = _accounts_in_words({line.statement: line.payee for line in lines})
        return requested, moved + differences(
            shown, _accounts_in_words({each: now[each.participant_id] for each in requested})
        )

    def carry_out(self, request: Payout, draft: dict[Statement, Decimal], approver: User, when: datetime) -> None:
        author = Author(approver.get_username(), f"{request}, asked for by {request.requested_by}")
        with under_commit_lock(), author.audit_context():
            create_payments(
                Payment(statement=statement, paid_on=local_day(when), amount=amount, reference=request.reference)
                for statement, amount in draft.items()
            )


def _amounts_in_words(amounts: dict[Statement, Decimal]) -> dict[str, str]:
    return {f"{each} of {each.party['code']}": pesos(amount) for each, amount in amounts.items()}


def _accounts_in_words(by_statement: dict[Statement, Payee]) -> dict[str, str]:
    return {
        f"The bank account of {each.party['code']}": "{holder}, {bank} {number}".format(**payee)
        if "bank" in payee
        else "none"
        for each, payee in by_statement.items()
    }


PAYOUTS = PayoutProcedure()


@transaction.atomic
def request_payout(user: User, when: datetime, issue: Issue | None = None) -> Payout:
    """Ask to pay all that may be paid today. It replaces a request that is still waiting."""
    take_lock(PAYOUTS.lock)
    if not (payable := payable_on(local_day(when), issue)):
        raise WesmError("Nothing may be paid out today. All that has fallen due and been collected is paid.")
    PAYOUTS.ask(payout := Payout(issue=issue), user, when)
    by_member = payees({each.participant_id for each in payable}, local_day(when))
    PayoutLine.objects.bulk_create(
        PayoutLine(payout=payout, statement=each, amount=amount, payee=by_member[each.participant_id])
        for each, amount in payable.items()
    )
    return payout
