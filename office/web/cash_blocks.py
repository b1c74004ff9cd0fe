"""What the staff's Home shows of cash and credit."""

from datetime import date

from office.web.inline import link_to
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import BankAccount, BankLine, MarginCall, Payout
from settlement.accounts.payment_warnings import payments_to_review
from wesm.changes.second_person import Decision
from wesm.core.errors import pluralize
from wesm.core.units import TOTAL, pesos
from wesm.documents.content import Table, Value, format_value, money


def cash_summary_table(ledger: MemberLedger, today: date) -> Table:
    by_members, to_members = ledger.owed_each_way(today)
    paid_by_members, paid_to_members = ledger.paid_each_way(today)
    figures = {
        "Paid by members": -paid_by_members,
        "Open, from members": -by_members.total(),
        "Overdue": -sum(ledger.bills[number].overdue(today) for number in ledger.demands(today)),
        "Paid to members": paid_to_members,
        "Open, to members": to_members.total(),
        "May be paid out": sum(ledger.payable(today).values()),
    }
    row: list[Value] = [
        link_to(format_value(TOTAL.decimal(amount), 2), "payouts" if name == "May be paid out" else "accounts")
        for name, amount in figures.items()
    ]
    return Table("Cash today", [*map(money, figures)], [row])


def pending_cash_links(ledger: MemberLedger, today: date) -> list[str]:
    """Return a link to each matter of cash or credit that waits for staff."""
    payouts = Payout.objects.filter(status="waiting")
    waiting = [link_to(f"{each} waits for approval.", "payout", each.pk) for each in payouts]
    for account in BankAccount.objects.filter(status=Decision.FILED).select_related("participant"):
        text = f"The bank account of {account.participant} waits for approval."
        waiting.append(link_to(text, "admin:accounts_bankaccount_change", account.pk))
    if recoverable := ledger.recoverable(today):
        sellers = pluralize(len({ledger.bills[number].member for number in recoverable}), "seller")
        waiting.append(
            link_to(f"{pesos(TOTAL.decimal(sum(recoverable.values())))} to recover from {sellers}.", "accounts")
        )
    if calls := MarginCall.objects.filter(closed_on=None).count():
        waiting.append(link_to(f"{pluralize(calls, 'margin call')} open.", "credit"))
    if lines := BankLine.objects.waiting().count():
        waiting.append(link_to(f"{pluralize(lines, 'bank line')} to match.", "bank"))
    if unchecked := len(payments_to_review(ledger, today)):
        waiting.append(link_to(f"{pluralize(unchecked, 'payment')} to review.", "accounts"))
    return waiting
