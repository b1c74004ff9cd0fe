"""Deciding what each new line of a bank's statement is, and recording the payments that are new."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count, groupby

from settlement.accounts.bank.linking import PaymentGroup, UnlinkedPayments
from settlement.accounts.bank.open_statements import open_amount
from settlement.accounts.bank.references import payouts_named, statements_named
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import BankLine, Payment
from settlement.accounts.models.payments import PaymentKey, payment_faults, payment_key, payment_sign
from settlement.accounts.payments import create_payments
from settlement.billing.models import Stage, Statement
from settlement.billing.models.statements import statement_name
from wesm.core.units import TOTAL, pesos

MAX_REFERENCE_LENGTH = 90  # which leaves room for a count


@dataclass(frozen=True)
class MatchResult:
    line: BankLine
    payments: PaymentGroup = ()  # with none, the line has a `cause`
    recorded: bool = False


class Unmatched(Exception):
    """Why a line is left for a person."""


def match_lines(lines: Sequence[BankLine], others: Sequence[BankLine]) -> list[MatchResult]:
    """Return what becomes of each unsaved line, and save the new payments. The lines come earliest first.

    `others` are the stored lines of those days that the file does not give.
    """
    unlinked = UnlinkedPayments(lines)
    links = unlinked.links(lines)
    linked = {each for group in links.values() for each in group}
    numbers = {number for line in lines for number in statements_named(line)}
    statements = Statement.objects.select_related("issue").in_bulk(numbers, field_name="number")
    similar = {_similarity_key(each): each for each in others if statements_named(each)}
    results = []
    # A day at a time, since a payment changes the interest of the days after it.
    for day, indexed in groupby(enumerate(lines), key=lambda each: each[1].day):
        day_lines = list(indexed)
        named = {number for index, line in day_lines if index not in links for number in statements_named(line)}
        new_payments = _DayPayments(day, {number: statements[number] for number in named & statements.keys()}, linked)
        for index, line in day_lines:
            try:
                if index in links:
                    results.append(MatchResult(line, links[index]))
                elif unlinked.candidates(line, line.amount):
                    raise Unmatched("Several recorded payments have this amount.")
                elif payment := unlinked.similar_payment(line):
                    raise Unmatched(f"It may be the payment of the same amount on {payment}.")
                elif other := similar.get(_similarity_key(line)):
                    raise Unmatched(f"It may be line {other.file_line} of {other.submission}, in other words.")
                else:
                    results.append(MatchResult(line, new_payments.add_from(line), recorded=True))
            except Unmatched as cause:
                line.cause = str(cause)
                results.append(MatchResult(line))
        create_payments(new_payments.payments)
    return results


def _similarity_key(line: BankLine) -> tuple[object, ...]:
    return line.day, line.amount, frozenset(statements_named(line))


def matched_payment_keys(day: date) -> set[PaymentKey]:
    """Return the keys of the day's payments that a bank line accounts for."""
    return {payment_key(each) for each in Payment.objects.filter(paid_on=day, bank_match__isnull=False)}


def payment_from_line(line: BankLine, statement: Statement, amount: Decimal, used_keys: set[PaymentKey]) -> Payment:
    """Return an unsaved payment. If another line's payment has its reference, a count is added to that."""
    reference = (line.reference or line.description)[:MAX_REFERENCE_LENGTH].strip()
    payment, counts = Payment(statement=statement, paid_on=line.day, amount=amount, reference=reference), count(2)
    while payment_key(payment) in used_keys:
        payment.reference = f"{reference} ({next(counts)})".strip()
    return payment


class _DayPayments:
    """The new payments of one day."""

    def __init__(self, day: date, statements: dict[int, Statement], linked: set[Payment]) -> None:
        self.payments: list[Payment] = []
        self._day, self._statements = day, statements
        self._ledger = MemberLedger({each.issue_id for each in statements.values()})
        self._used_keys = matched_payment_keys(day) | set(map(payment_key, linked))
        self._paid: dict[int, int] = defaultdict(int)

    def add_from(self, line: BankLine) -> PaymentGroup:
        """Return the line's new payments, or raise `Unmatched`."""
        payments = tuple(
            payment_from_line(line, statement, TOTAL.decimal(amount), self._used_keys)
            for statement, amount in self._amounts_by_statement(line).items()
        )
        for _, _, cause in payment_faults(payments):
            raise Unmatched(cause)
        for each in payments:
            self._paid[each.statement.number] += TOTAL.scaled(each.amount)
        self._used_keys.update(map(payment_key, payments))
        self.payments += payments
        return payments

    def _amounts_by_statement(self, line: BankLine) -> dict[Statement, int]:
        numbers, amount = sorted(statements_named(line)), -TOTAL.scaled(line.amount)
        if payouts := payouts_named(line):
            raise Unmatched(f"It names {min(payouts)}, which has no unmatched payments of this amount.")
        if not numbers:
            raise Unmatched("It names no statement.")
        if unknown := [number for number in numbers if number not in self._statements]:
            raise Unmatched(f"There is no statement {statement_name(unknown[0])}.")
        named = [self._statements[number] for number in numbers]
        if not (billed := [each for each in named if each.issue.stage != Stage.PRELIMINARY]):
            return {named[0]: amount}  # for the checks to refuse
        if len(billed) > 1:
            for with_interest in (False, True):
                shares = {each: left for each in billed if (left := self._open_amount(each, with_interest))}
                if sum(shares.values()) == amount:
                    return shares
            total = pesos(TOTAL.decimal(abs(sum(shares.values()))))
            raise Unmatched(f"It names {len(billed)} statements, but is not the {total} that is open on them.")
        (statement,) = billed
        if amount * payment_sign(statement) < 0:
            way = "came in, but {} is paid to" if amount < 0 else "went out, but {} is paid by"
            raise Unmatched(f"The money {way.format(statement)} the member.")
        if abs(amount) > (left := abs(self._open_amount(statement, with_interest=True))):
            raise Unmatched(f"It is more than the {pesos(TOTAL.decimal(left))} that is open on {statement}.")
        return {statement: amount}

    def _open_amount(self, statement: Statement, with_interest: bool) -> int:
        bill = self._ledger.bills[statement.number]
        interest = self._ledger.interest_on(bill, self._day) if with_interest else 0
        return open_amount(bill, interest - self._paid[statement.number])
