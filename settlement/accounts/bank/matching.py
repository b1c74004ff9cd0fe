"""Deciding what each new line of a bank's statement is, and recording the payments that are new."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count, groupby

from settlement.accounts.bank.linking import Group, Recorded
from settlement.accounts.bank.naming import payouts_named, statements_named
from settlement.accounts.bank.owing import left_to_pay
from settlement.accounts.book import Book
from settlement.accounts.models import BankLine, Payment
from settlement.accounts.models.payments import direction_of, faults_of
from settlement.accounts.payments import create_payments
from settlement.billing.models import Stage, Statement
from settlement.billing.models.statements import statement_name
from wesm.core.units import TOTAL, pesos

LONGEST_REFERENCE = 90  # which leaves room for a count

Key = tuple[int, date, str]  # what makes two payments the same


@dataclass(frozen=True)
class Outcome:
    line: BankLine
    payments: Group = ()  # with none, the line has a `cause`
    recorded: bool = False


class Left(Exception):
    """Why a line is left for a person."""


def match(lines: Sequence[BankLine], others: Sequence[BankLine]) -> list[Outcome]:
    """Return what becomes of each unsaved line, and save the new payments. The lines come earliest first.

    `others` are the stored lines of those days that the file does not give.
    """
    recorded = Recorded(lines)
    links = recorded.links(lines)
    for_linking = {each for group in links.values() for each in group}
    numbers = {number for line in lines for number in statements_named(line)}
    statements = Statement.objects.select_related("issue").in_bulk(numbers, field_name="number")
    alike = {_gist(each): each for each in others if statements_named(each)}
    outcomes = []
    # A day at a time, since a payment changes the interest of the days after it.
    for day, placed in groupby(enumerate(lines), key=lambda each: each[1].day):
        todays = list(placed)
        named = {number for at, line in todays if at not in links for number in statements_named(line)}
        till = _Till(day, {number: statements[number] for number in named & statements.keys()}, for_linking)
        for at, line in todays:
            try:
                if at in links:
                    outcomes.append(Outcome(line, links[at]))
                elif recorded.candidates(line, line.amount):
                    raise Left("Several recorded payments have this amount.")
                elif payment := recorded.lookalike(line):
                    raise Left(f"It may be the payment of the same amount on {payment}.")
                elif other := alike.get(_gist(line)):
                    raise Left(f"It may be line {other.file_line} of {other.submission}, in other words.")
                else:
                    outcomes.append(Outcome(line, till.pay(line), recorded=True))
            except Left as cause:
                line.cause = str(cause)
                outcomes.append(Outcome(line))
        create_payments(till.payments)
    return outcomes


def _gist(line: BankLine) -> tuple[object, ...]:
    return line.day, line.amount, frozenset(statements_named(line))


def keys_at_the_bank(day: date) -> set[Key]:
    """Return the keys of the day's payments that a bank line accounts for."""
    return {_key(each) for each in Payment.objects.filter(paid_on=day, bank_match__isnull=False)}


def _key(payment: Payment) -> Key:
    return payment.statement_id, payment.paid_on, payment.reference.upper()


def payment_from(line: BankLine, statement: Statement, amount: Decimal, taken: set[Key]) -> Payment:
    """Return an unsaved payment. Where another bank line's has its reference, it gets a count, as it is another."""
    reference = (line.reference or line.description)[:LONGEST_REFERENCE].strip()
    payment, counts = Payment(statement=statement, paid_on=line.day, amount=amount, reference=reference), count(2)
    while _key(payment) in taken:
        payment.reference = f"{reference} ({next(counts)})".strip()
    return payment


class _Till:
    """The new payments of one day."""

    def __init__(self, day: date, statements: dict[int, Statement], linked: set[Payment]) -> None:
        self.payments: list[Payment] = []
        self._day, self._statements = day, statements
        self._book = Book({each.issue_id for each in statements.values()})
        self._taken = keys_at_the_bank(day) | set(map(_key, linked))
        self._paid: dict[int, int] = defaultdict(int)

    def pay(self, line: BankLine) -> Group:
        """Return the line's new payments, or raise `Left`."""
        payments = tuple(
            payment_from(line, statement, TOTAL.decimal(amount), self._taken)
            for statement, amount in self._shares(line).items()
        )
        for _, _, cause in faults_of(payments):
            raise Left(cause)
        for each in payments:
            self._paid[each.statement.number] += TOTAL.scaled(each.amount)
        self._taken.update(map(_key, payments))
        self.payments += payments
        return payments

    def _shares(self, line: BankLine) -> dict[Statement, int]:
        numbers, amount = sorted(statements_named(line)), -TOTAL.scaled(line.amount)
        if payouts := payouts_named(line):
            raise Left(f"It names {min(payouts)}, which has no unmatched payments of this amount.")
        if not numbers:
            raise Left("It names no statement.")
        if unknown := [number for number in numbers if number not in self._statements]:
            raise Left(f"There is no statement {statement_name(unknown[0])}.")
        named = [self._statements[number] for number in numbers]
        if not (billed := [each for each in named if each.issue.stage != Stage.PRELIMINARY]):
            return {named[0]: amount}  # for the checks to refuse
        if len(billed) > 1:
            for with_interest in (False, True):
                shares = {each: left for each in billed if (left := self._open(each, with_interest))}
                if sum(shares.values()) == amount:
                    return shares
            total = pesos(TOTAL.decimal(abs(sum(shares.values()))))
            raise Left(f"It names {len(billed)} statements, but is not the {total} that is open on them.")
        (statement,) = billed
        if amount * direction_of(statement) < 0:
            way = "came in, but {} is paid to" if amount < 0 else "went out, but {} is paid by"
            raise Left(f"The money {way.format(statement)} the member.")
        if abs(amount) > (left := abs(self._open(statement, with_interest=True))):
            raise Left(f"It is more than the {pesos(TOTAL.decimal(left))} that is open on {statement}.")
        return {statement: amount}

    def _open(self, statement: Statement, with_interest: bool) -> int:
        bill = self._book.bills[statement.number]
        interest = self._book.interest_on(bill, self._day) if with_interest else 0
        return left_to_pay(bill, interest - self._paid[statement.number])
