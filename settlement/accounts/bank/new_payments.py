"""Making payments from the bank lines that name statements."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from itertools import count

from django.utils import timezone

from settlement.accounts.bank.linking import PaymentGroup
from settlement.accounts.bank.open_statements import open_amount
from settlement.accounts.bank.references import Members, payouts_named, statements_named
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.models import BankLine, Payment
from settlement.accounts.models.payments import PaymentKey, basic_fault, payment_key, payment_sign
from settlement.billing.models import Stage, Statement
from settlement.billing.models.statements import statement_name
from settlement.rules.receivables import Collection
from wesm.core.units import TOTAL, pesos

MAX_REFERENCE_LENGTH = 90  # which leaves room for a count


class Unmatched(Exception):
    """Why a line is left for a person."""


def line_reference(line: BankLine) -> str:
    return (line.reference or line.description)[:MAX_REFERENCE_LENGTH].strip()


def make_key_unused(payment: Payment, used_keys: set[PaymentKey], counts: Iterable[int]) -> None:
    """If another line's payment has its reference, add a count to that."""
    reference, counts = payment.reference, iter(counts)
    while payment_key(payment) in used_keys:
        payment.reference = f"{reference} ({next(counts)})".strip()


class NewPayments:
    """The unsaved payments of a file's lines. Add the earliest first, as a payment changes later days' interest."""

    def __init__(self, lines: Sequence[BankLine], linked: Iterable[Payment], members: Members) -> None:
        self.payments: list[Payment] = []
        self._members, self._today = members, timezone.localdate()
        numbers = {number for line in lines for number in statements_named(line)}
        self._statements = Statement.objects.select_related("issue").in_bulk(numbers, field_name="number")
        self._ledger = MemberLedger({each.issue_id for each in self._statements.values()})
        stored = Payment.objects.filter(statement__in=self._statements.values(), paid_on__in={x.day for x in lines})
        self._unmatched = {payment_key(each): each for each in stored.filter(bank_match=None)}
        self._used_keys = {payment_key(each) for each in (*stored.exclude(bank_match=None), *linked)}
        self._counts: dict[PaymentKey, Iterable[int]] = defaultdict(lambda: count(2))
        self._interest: dict[tuple[object, ...], dict[int, int]] = {}

    def check_member(self, line: BankLine) -> None:
        """Raise `Unmatched` if the line names one member, and another's statement."""
        named = self._members.named_by(line)
        for statement in filter(None, map(self._statements.get, sorted(statements_named(line)))):
            if strangers := self._members.strangers(named, [statement.participant_id]):
                other, own = self._members.label(strangers[0]), self._members.label(statement.participant_id)
                raise Unmatched(f"It names {other}, but {statement} is a statement of {own}.")

    def add_from(self, line: BankLine) -> PaymentGroup:
        """Return the line's new payments, or raise `Unmatched`."""
        amounts = self._amounts_by_statement(line)
        payments = tuple(self._payment(line, statement, TOTAL.decimal(amount)) for statement, amount in amounts.items())
        for statement, amount in amounts.items():
            paid = self._ledger.bills[statement.number].payments
            paid[line.day] = paid.get(line.day, 0) + amount
        self._used_keys.update(map(payment_key, payments))
        self.payments += payments
        return payments

    def _payment(self, line: BankLine, statement: Statement, amount: Decimal) -> Payment:
        """It is no refund and no draw, so it can have only the basic faults."""
        payment = Payment(statement=statement, paid_on=line.day, amount=amount, reference=line_reference(line))
        make_key_unused(payment, self._used_keys, self._counts[payment_key(payment)])
        is_preliminary, duplicate = (
            statement.issue.stage == Stage.PRELIMINARY,
            self._unmatched.get(payment_key(payment)),
        )
        if fault := basic_fault(payment, is_preliminary, duplicate, self._today):
            raise Unmatched(fault[2])
        return payment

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
            for day in (None, line.day):
                shares = {each: left for each in billed if (left := self._open_amount(each, day))}
                if sum(shares.values()) == amount:
                    return shares
            total = pesos(TOTAL.decimal(abs(sum(shares.values()))))
            raise Unmatched(f"It names {len(billed)} statements, but is not the {total} that is open on them.")
        (statement,) = billed
        if amount * payment_sign(statement) < 0:
            way = "came in, but {} is paid to" if amount < 0 else "went out, but {} is paid by"
            raise Unmatched(f"The money {way.format(statement)} the member.")
        is_above_total = abs(amount) > abs(self._open_amount(statement))
        if is_above_total and abs(amount) > (left := abs(self._open_amount(statement, line.day))):
            raise Unmatched(f"It is more than the {pesos(TOTAL.decimal(left))} that is open on {statement}.")
        return {statement: amount}

    def _open_amount(self, statement: Statement, with_interest_to: date | None = None) -> int:
        bill = self._ledger.bills[statement.number]
        if with_interest_to is None:
            return open_amount(bill)
        # A buyer's interest is its own, and a seller's is a share of its issue's. No payment changes its own day's.
        is_seller = bill.total > 0
        key = with_interest_to, is_seller, statement.issue_id if is_seller else statement.pk
        if key not in self._interest:
            bills = self._ledger.bills_of_same_issue(bill) if is_seller else [bill]
            self._interest[key] = Collection(bills, self._ledger.rates).interest(with_interest_to)
        return open_amount(bill, self._interest[key].get(bill.number, 0))
