"""Deciding what each new line of a bank's statement is, and recording the payments that are new."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import count

from settlement.accounts.bank.doubts import LinkedPayments, OtherLines, repeated_references
from settlement.accounts.bank.linking import PaymentGroup, UnlinkedPayments
from settlement.accounts.bank.new_payments import NewPayments, Unmatched, line_reference, make_key_unused
from settlement.accounts.bank.references import Members
from settlement.accounts.models import BankLine, Payment
from settlement.accounts.models.payments import PaymentKey, payment_key
from settlement.accounts.payments import create_payments
from settlement.billing.models import Statement


@dataclass(frozen=True)
class MatchResult:
    line: BankLine
    payments: PaymentGroup = ()  # with none, the line has a `cause`
    recorded: bool = False


def match_lines(
    lines: Sequence[BankLine], repeated: Sequence[BankLine], others: Sequence[BankLine], members: Members
) -> list[MatchResult]:
    """Return what becomes of each unsaved line, and save the new payments. The lines come earliest first.

    Of the stored lines around their days, the file gives the `repeated` ones again, and not the `others`.
    """
    repeats = repeated_references(lines, [*repeated, *others])
    unlinked, linked = UnlinkedPayments(lines, members), LinkedPayments(lines, members)
    links = unlinked.links({at: line for at, line in enumerate(lines) if at not in repeats})
    for at, group in links.items():
        linked.add(lines[at], group)
    new, other_lines = NewPayments(lines, (x for group in links.values() for x in group), members), OtherLines(others)

    def match(at: int, line: BankLine) -> MatchResult:
        if at in links:
            return MatchResult(line, links[at])
        if at in repeats:
            raise Unmatched(repeats[at])
        new.check_member(line)
        if unlinked.candidates(line, line.amount):
            raise Unmatched("Several recorded payments have this amount.")
        if payment := unlinked.similar_payment(line):
            raise Unmatched(f"It may be the payment of the same amount on {payment}.")
        if doubt := other_lines.doubt(line) or linked.doubt(line):
            raise Unmatched(doubt)
        return MatchResult(line, new.add_from(line), recorded=True)

    results = []
    for at, line in enumerate(lines):
        try:
            results.append(match(at, line))
        except Unmatched as cause:
            line.cause = str(cause)
            results.append(MatchResult(line))
    create_payments(new.payments)
    return results


def matched_payment_keys(day: date) -> set[PaymentKey]:
    """Return the keys of the day's payments that a bank line accounts for."""
    return {payment_key(each) for each in Payment.objects.filter(paid_on=day, bank_match__isnull=False)}


def payment_from_line(line: BankLine, statement: Statement, amount: Decimal, used_keys: set[PaymentKey]) -> Payment:
    """Return an unsaved payment, whose key is none of those used."""
    payment = Payment(statement=statement, paid_on=line.day, amount=amount, reference=line_reference(line))
    make_key_unused(payment, used_keys, count(2))
    return payment
