"""Finding the recorded payments that match a bank line."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import combinations

from django.db.models import Q, QuerySet

from settlement.accounts.bank.references import mentions, payouts_named, statements_named
from settlement.accounts.models import BankLine, Payment

MATCH_WINDOW = timedelta(days=5)  # a transfer over a long weekend
SIMILAR_WINDOW = timedelta(days=21)  # a slow cheque, but not last month's instalment
MAX_COMBINED = 10  # payments, of which every combination is tried

PaymentGroup = tuple[Payment, ...]  # paid in one transfer


def unlinked_payments() -> QuerySet[Payment]:
    payments = Payment.objects.filter(bank_match=None).exclude(amount=0).order_by("pk")
    return payments.select_related("statement__participant").defer("statement__changes")


class UnlinkedPayments:
    """The payments around some lines' days that no bank line accounts for."""

    def __init__(self, lines: Sequence[BankLine]) -> None:
        days, payouts = [line.day for line in lines], {each for line in lines for each in payouts_named(line)}
        near = Q(paid_on__range=(min(days) - SIMILAR_WINDOW, max(days) + SIMILAR_WINDOW)) if lines else Q(pk=0)
        self._linked: set[Payment] = set()
        self._by_statement: dict[int, list[Payment]] = defaultdict(list)
        transfers: dict[object, list[Payment]] = defaultdict(list)
        for each in unlinked_payments().filter(near | Q(reference__in=payouts)):
            self._by_statement[each.statement.number].append(each)
            transfers[each.pk].append(each)
            transfers[each.paid_on, each.reference, each.statement.participant_id].append(each)
            if each.reference:
                transfers[each.paid_on, each.reference].append(each)
        self._by_amount: dict[Decimal, list[PaymentGroup]] = defaultdict(list)
        for group in dict.fromkeys(map(tuple, transfers.values())):
            self._by_amount[_bank_amount(group)].append(group)

    def candidates(self, line: BankLine, amount: Decimal) -> list[PaymentGroup]:
        """Return the likeliest payments, alone or together, that come to the amount. The nearest in time are first."""
        statements, payouts = statements_named(line), payouts_named(line)
        named = tuple(
            each
            for number in sorted(statements)
            for each in self._by_statement[number]
            if each not in self._linked and abs(each.paid_on - line.day) <= MATCH_WINDOW
        )
        groups = [
            group
            for group in dict.fromkeys([*self._by_amount[amount], *_combinations_totalling(named, amount)])
            if self._linked.isdisjoint(group)
            and _days_apart(line, group) <= MATCH_WINDOW
            and (not statements or any(each.statement.number in statements for each in group))
            and (not payouts or all(each.reference in payouts for each in group))
        ]
        best = max((_match_score(line, group) for group in groups), default=0)
        likeliest = [group for group in groups if _match_score(line, group) == best]
        return sorted(likeliest, key=lambda group: _days_apart(line, group))

    def similar_payment(self, line: BankLine) -> Payment | None:
        """Return a payment of the line's amount, on a statement that it names, that may be it though some days off."""
        named = (each for number in sorted(statements_named(line)) for each in self._by_statement[number])
        near = (each for each in named if abs(each.paid_on - line.day) <= SIMILAR_WINDOW)
        return next((each for each in near if each.amount == -line.amount and each not in self._linked), None)

    def links(self, lines: Sequence[BankLine]) -> dict[int, PaymentGroup]:
        """Return the payments of each line, by its index, where there is no doubt whose they are.

        Lines choose in order of evidence and then of nearness, so that a vague one takes no other's payment.
        """
        links: dict[int, PaymentGroup] = {}
        best = {at: groups[0] for at, line in enumerate(lines) if (groups := self.candidates(line, line.amount))}
        for at in sorted(best, key=lambda at: (-_match_score(lines[at], best[at]), _days_apart(lines[at], best[at]))):
            groups = self.candidates(lines[at], lines[at].amount)
            if len({frozenset(each.statement_id for each in group) for group in groups}) == 1:
                links[at] = groups[0]
                self._linked.update(groups[0])
        return links


def _combinations_totalling(payments: PaymentGroup, amount: Decimal) -> list[PaymentGroup]:
    """Return the combinations of the payments that come to the amount."""
    sizes = range(1, len(payments) + 1) if len(payments) <= MAX_COMBINED else [len(payments)]
    return [part for size in sizes for part in combinations(payments, size) if _bank_amount(part) == amount]


def _bank_amount(group: PaymentGroup) -> Decimal:
    return -sum((each.amount for each in group), Decimal(0))


def _days_apart(line: BankLine, group: PaymentGroup) -> timedelta:
    """Return how far apart they are. A payout that the line names is near, however late it went to the bank."""
    gap = max(abs(each.paid_on - line.day) for each in group)
    return min(gap, MATCH_WINDOW) if group[0].reference in payouts_named(line) else gap


def _match_score(line: BankLine, group: PaymentGroup) -> int:
    """Return how many things besides the amount say that these are the line's payments."""
    payment, member = group[0], group[0].statement.participant
    return (
        bool(statements_named(line))
        + (payment.reference in payouts_named(line) or mentions(line, payment.reference))
        + (mentions(line, member.code) or mentions(line, member.name))
    )
