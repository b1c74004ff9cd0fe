"""One statement's balance on a day, with its interest worked out, and the movements of one member's account."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import Entry, Posting
from settlement.billing.models import Stage, Statement
from settlement.billing.models.statements import statement_name
from settlement.rules.receivables import Accrual, Bill
from wesm.core.errors import WesmError
from wesm.core.units import AMOUNT, TOTAL, centavos_to_pesos, pesos


@dataclass(frozen=True)
class InterestDays:
    first_day: date
    last_day: date
    days: int
    overdue: Decimal
    percent: Decimal
    year_days: int
    interest: Decimal  # to six decimals, since only the sum is rounded to centavos


@dataclass(frozen=True)
class Instalment:
    due_on: date
    amount: Decimal


@dataclass(frozen=True)
class StatementBalance:
    statement: Statement
    day: date
    billed: Decimal
    interest: Decimal
    paid: Decimal
    outstanding: Decimal
    overdue: Decimal
    instalments: list[Instalment]
    interest_days: list[InterestDays]  # of a statement that the member owes
    working: str

    @property
    def unpaid_interest(self) -> Decimal:
        """Of a statement that the member owes. A payment covers the total first."""
        return min(self.interest + max(self.billed - self.paid, Decimal(0)), TOTAL.decimal(0))


@dataclass(frozen=True)
class Movement:
    day: date
    statement: int  # its number
    what: str
    reference: str
    amount: Decimal  # what it adds to the balance
    balance: Decimal
    payment: int | None = None  # its number, unless it is reversed


def statement_balance(statement: Statement, day: date, ledger: MemberLedger | None = None) -> StatementBalance:
    if statement.issue.stage == Stage.PRELIMINARY:
        raise WesmError(f"{statement} is preliminary, so nothing is due on it.")
    ledger = ledger or MemberLedger([statement.issue_id])
    bill = ledger.bills[statement.number]
    balance = ledger.balance_of(bill, day)
    amounts = centavos_to_pesos(balance.billed, balance.interest, balance.paid, balance.outstanding, balance.overdue)
    billed, interest, paid, outstanding, overdue = amounts
    instalments = [Instalment(due, TOTAL.decimal(amount)) for due, amount in bill.instalments]
    days = [_interest_days(each) for each in bill.accruals(ledger.rates, day)]
    working = _interest_explanation(bill, ledger, day)
    return StatementBalance(statement, day, billed, interest, paid, outstanding, overdue, instalments, days, working)


def _interest_days(accrual: Accrual) -> InterestDays:
    overdue, rate = TOTAL.decimal(accrual.overdue), accrual.rate
    percent = Decimal(rate.percent.numerator) / rate.percent.denominator
    interest = AMOUNT.decimal(AMOUNT.scaled(accrual.interest / TOTAL.one))
    return InterestDays(accrual.first_day, accrual.last_day, accrual.days, overdue, percent, rate.year_days, interest)


def _interest_explanation(bill: Bill, ledger: MemberLedger, day: date) -> str:
    if bill.total <= 0:
        return (
            "Each day adds what was overdue at the end of the day before × that day's rate / the days in a year. "
            "The sum is rounded once."
        )
    sellers = [each for each in ledger.bills_of_same_issue(bill) if each.total > 0]
    sums = sum(ledger.interest_on(each, day) for each in sellers), bill.total, sum(each.total for each in sellers)
    return (
        "The interest that late payers owe on an issue belongs to the members that it owes, by their totals: "
        "{} × {} / {}, shared by largest remainder.".format(*map(pesos, centavos_to_pesos(*sums)))
    )


def account_movements(member: int, day: date, ledger: MemberLedger) -> list[Movement]:
    """Return the member's statements, payments and interest up to the day, in order, each with the balance after it.

    A statement's interest is dated on the last day that added to it.
    """
    postings = Posting.objects.billed_and_paid().filter(participant=member, entry__day__lte=day)
    rows: list[tuple[date, bool, int, int, str, str, Decimal, int | None]] = []
    for each in postings.select_related("entry__reversal", "statement").defer("statement__changes"):
        entry = each.entry
        assert each.statement
        payment = entry.payment_number if not (entry.reverses_id or hasattr(entry, "reversal")) else None
        what = _entry_description(entry, each.debit)
        rows.append((entry.day, True, each.pk, each.statement.number, what, entry.reference, -each.debit, payment))
    for number, interest in ledger.interest(day).items():
        if (bill := ledger.bills[number]).member == member:
            what = f"Interest on {statement_name(number)}"
            last_day = ledger.last_interest_day(bill, day)
            rows.append((last_day, False, 0, number, what, "", TOTAL.decimal(interest), None))
    result, balance = [], Decimal(0)
    for when, _, _, number, what, reference, amount, payment in sorted(rows, key=lambda row: row[:4]):
        balance += amount
        result.append(Movement(when, number, what, reference, amount, balance, payment))
    return result


def _entry_description(entry: Entry, debit: Decimal) -> str:
    if entry.kind == Entry.Kind.PAYMENT:
        return "Paid to the member" if debit > 0 else "Received from the member"
    if entry.kind == Entry.Kind.REVERSAL:
        return "Payment reversed"
    return "Statement" if entry.kind == Entry.Kind.ISSUE else "Drawn from a security"
