"""Finding the recorded payments that a bank line is."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import combinations

from django.db.models import Q, QuerySet

from settlement.accounts.bank.naming import mentions, payouts_named, statements_named
from settlement.accounts.models import BankLine, Payment

NEAR = timedelta(days=5)  # a transfer over a long weekend
FAR = timedelta(days=21)  # a slow cheque, but not last month's instalment
MOST_COMBINED = 10  # payments, of which every combination is tried

Group = tuple[Payment, ...]  # paid in one transfer


def unlinked_payments() -> QuerySet[Payment]:
    payments = Payment.objects.filter(bank_match=None).exclude(amount=0).order_by("pk")
    return payments.select_related("statement__participant").defer("statement__changes")


class Recorded:
    """The payments around some lines' days that no bank line accounts for."""

    def __init__(self, lines: Sequence[BankLine]) -> None:
        days, payouts = [line.day for line in lines], {each for line in lines for each in payouts_named(line)}
        near = Q(paid_on__range=(min(days) - FAR, max(days) + FAR)) | Q(reference__in=payouts) if lines else Q(pk=0)
        self._taken: set[Payment] = set()
        self._by_statement: dict[int, list[Payment]] = defaultdict(list)
        transfers: dict[object, list[Payment]] = defaultdict(list)
        for each in unlinked_payments().filter(near):
            self._by_statement[each.statement.number].append(each)
            transfers[each.pk].append(each)
            transfers[each.paid_on, each.reference, each.statement.participant_id].append(each)
            if each.reference:
                transfers[each.paid_on, each.reference].append(each)
        self._by_amount: dict[Decimal, list[Group]] = defaultdict(list)
        for group in dict.fromkeys(map(tuple, transfers.values())):
            self._by_amount[_at_the_bank(group)].append(group)

    def candidates(self, line: BankLine, amount: Decimal) -> list[Group]:
        """Return the likeliest payments, alone or together, that come to the amount. The nearest in time are first."""
        statements, payouts = statements_named(line), payouts_named(line)
        named = tuple(
            each
            for number in sorted(statements)
            for each in self._by_statement[number]
            if each not in self._taken and abs(each.paid_on - line.day) <= NEAR
        )
        groups = [
            group
            for group in dict.fromkeys([*self._by_amount[amount], *_parts_of(named, amount)])
            if self._taken.isdisjoint(group)
            and _gap(line, group) <= NEAR
            and (not statements or any(each.statement.number in statements for each in group))
            and (not payouts or all(each.reference in payouts for each in group))
        ]
        best = max((_evidence(line, group) for group in groups), default=0)
        likeliest = [group for group in groups if _evidence(line, group) == best]
        return sorted(likeliest, key=lambda group: _gap(line, group))

    def lookalike(self, line: BankLine) -> Payment | None:
        """Return a payment of the line's amount, on a statement that it names, that may be it though some days off."""
        named = (each for number in sorted(statements_named(line)) for each in self._by_statement[number])
        alike = (each for each in named if each.amount == -line.amount and abs(each.paid_on - line.day) <= FAR)
        return next((each for each in alike if each not in self._taken), None)

    def links(self, lines: Sequence[BankLine]) -> dict[int, Group]:
        """Return the payments of each line, by its place, where there is no doubt whose they are.

        Lines choose in order of evidence and then of nearness, so that a vague one takes no other's payment.
        """
        found: dict[int, Group] = {}
        first = {at: groups[0] for at, line in enumerate(lines) if (groups := self.candidates(line, line.amount))}
        for at in sorted(first, key=lambda at: (-_evidence(lines[at], first[at]), _gap(lines[at], first[at]))):
            groups = self.candidates(lines[at], lines[at].amount)
            if len({frozenset(each.statement_id for each in group) for group in groups}) == 1:
                found[at] = groups[0]
                self._taken.update(groups[0])
        return found


def _parts_of(payments: Group, amount: Decimal) -> list[Group]:
    """Return the combinations of the payments that come to the amount."""
    sizes = range(1, len(payments) + 1) if len(payments) <= MOST_COMBINED else [len(payments)]
    return [part for size in sizes for part in combinations(payments, size) if _at_the_bank(part) == amount]


def _at_the_bank(group: Group) -> Decimal:
    return -sum((each.amount for each in group), Decimal(0))


def _gap(line: BankLine, group: Group) -> timedelta:
    """Return how far apart they are. A payout that the line names is near, however late it went to the bank."""
    gap = max(abs(each.paid_on - line.day) for each in group)
    return min(gap, NEAR) if group[0].reference in payouts_named(line) else gap


def _evidence(line: BankLine, group: Group) -> int:
    """Return how many things besides the amount say that these are the line's payments."""
    payment, member = group[0], group[0].statement.participant
    return (
        bool(statements_named(line))
        + (payment.reference in payouts_named(line) or mentions(line, payment.reference))
        + (mentions(line, member.code) or mentions(line, member.name))
    )
