"""Finding the recorded payments that match a bank line."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import combinations, islice, product

from django.db.models import Q, QuerySet

from settlement.accounts.bank.references import Members, own_words, payouts_named, statements_named
from settlement.accounts.models import BankLine, Payment
from settlement.accounts.models.payments import MATCH_WINDOW, SIMILAR_WINDOW
from settlement.accounts.wording import Phrases, Words, words_of

MAX_COMBINED = 10  # payments, of which every combination is tried
MAX_ALIKE = 3  # of the payments that fit a line equally well. Two are enough to show that there is doubt.

PaymentGroup = tuple[Payment, ...]  # paid in one transfer
_Alike = dict[frozenset[int], dict[PaymentGroup, None]]  # groups, in order, by the ids of their statements


def unlinked_payments() -> QuerySet[Payment]:
    payments = Payment.objects.filter(bank_match=None).exclude(amount=0).order_by("pk")
    return payments.select_related("statement__participant").defer("statement__changes")


@dataclass(frozen=True)
class _Clues:
    """What a line says of its payments."""

    day: date
    statements: set[int]
    payouts: set[str]
    members: set[int]
    references: set[Words]

    def days_from(self, group: PaymentGroup) -> timedelta:
        """A payout that the line names is near, however late it went to the bank."""
        gap = max(abs(each.paid_on - self.day) for each in group)
        return min(gap, MATCH_WINDOW) if group[0].reference in self.payouts else gap

    def score(self, group: PaymentGroup) -> int:
        """Return how many things besides the amount say that these are the line's payments."""
        first = group[0]
        has_reference = words_of(first.reference) in self.references
        return bool(self.statements) + has_reference + (first.statement.participant_id in self.members)


class UnlinkedPayments:
    """The payments around some lines' days that no bank line accounts for."""

    def __init__(self, lines: Sequence[BankLine], members: Members) -> None:
        days, payouts = [line.day for line in lines], {each for line in lines for each in payouts_named(line)}
        near = Q(paid_on__range=(min(days) - SIMILAR_WINDOW, max(days) + SIMILAR_WINDOW)) if lines else Q(pk=0)
        query = unlinked_payments().filter(near | Q(reference__in=payouts)).select_related(None).defer(None)
        payments = list(query.prefetch_related("statement"))
        self._members, self._is_empty = members, not payments
        self._references = Phrases(words_of(each.reference) for each in payments)
        self._by_statement: dict[int, dict[date, dict[Payment, None]]] = defaultdict(lambda: defaultdict(dict))
        self._totals: dict[tuple[int, date], Decimal] = defaultdict(Decimal)  # of those
        for each in payments:
            self._by_statement[each.statement.number][each.paid_on][each] = None
            self._totals[each.statement.number, each.paid_on] -= each.amount
        self._groups: dict[Hashable, dict[date, _Alike]] = defaultdict(lambda: defaultdict(dict))
        self._groups_of: dict[Payment, list[PaymentGroup]] = defaultdict(list)
        for group in _transfers(payments):
            for key in _keys_of(group):
                self._groups[key][group[0].paid_on].setdefault(_statements_of(group), {})[group] = None
            for each in group:
                self._groups_of[each].append(group)
        self._combinations = lru_cache(maxsize=64)(_combinations_by_amount)

    def candidates(self, line: BankLine, amount: Decimal) -> list[PaymentGroup]:
        """Return the likeliest payments, alone or together, that come to the amount. The nearest in time are first."""
        return [] if self._is_empty else self._likeliest(self._clues(line), amount)

    def similar_payment(self, line: BankLine) -> Payment | None:
        """Return a payment of the line's amount, on a statement that it names, that may be it though some days off."""
        keys = ((line.amount, None, ("statement", number)) for number in sorted(statements_named(line)))
        return next((group[0] for key in keys for group in self._under(key, line.day, SIMILAR_WINDOW)), None)

    def links(self, lines: Mapping[int, BankLine]) -> dict[int, PaymentGroup]:
        """Return the payments of each line, by its key, where there is no doubt whose they are.

        Lines choose in order of evidence and then of nearness, so that a vague one takes no other's payment.
        """
        links: dict[int, PaymentGroup] = {}
        clues = {} if self._is_empty else {at: self._clues(line) for at, line in lines.items()}
        best = {at: groups[0] for at in clues if (groups := self._likeliest(clues[at], lines[at].amount))}
        for at in sorted(best, key=lambda at: (-clues[at].score(best[at]), clues[at].days_from(best[at]))):
            groups = self._likeliest(clues[at], lines[at].amount)
            if len(set(map(_statements_of, groups))) == 1:
                links[at] = groups[0]
                for payment in groups[0]:
                    self._remove(payment)
        return links

    def _clues(self, line: BankLine) -> _Clues:
        words, payouts = own_words(line), payouts_named(line)
        references = {words[start:end] for start, end in self._references.spans_in(words)}
        references |= {words_of(each) for each in (*payouts, line.reference)} - {()}
        return _Clues(line.day, statements_named(line), payouts, self._members.named_by(line), references)

    def _likeliest(self, clues: _Clues, amount: Decimal) -> list[PaymentGroup]:
        owners: list[Hashable] = [("statement", number) for number in sorted(clues.statements)]
        owners = owners or [*(("member", each) for each in sorted(clues.members)), None]
        window = timedelta.max if clues.payouts else MATCH_WINDOW
        keys = product([amount], [*sorted(clues.references), None], owners)
        found = [group for key in keys for group in self._under(key, clues.day, window)]
        groups = [
            group
            for group in dict.fromkeys([*found, *self._combinations_totalling(clues, amount)])
            if clues.days_from(group) <= MATCH_WINDOW
            and (not clues.payouts or all(each.reference in clues.payouts for each in group))
            and not self._members.strangers(clues.members, [each.statement.participant_id for each in group])
        ]
        best = max(map(clues.score, groups), default=0)
        likeliest = [group for group in groups if clues.score(group) == best]
        return sorted(likeliest, key=lambda group: (clues.days_from(group), len(group), group[0].pk))

    def _under(self, key: Hashable, day: date, window: timedelta) -> Iterator[PaymentGroup]:
        for paid_on, alike in self._groups.get(key, {}).items():
            if abs(paid_on - day) <= window:
                for groups in islice(alike.values(), MAX_ALIKE):
                    yield from islice(groups, MAX_ALIKE)

    def _combinations_totalling(self, clues: _Clues, amount: Decimal) -> list[PaymentGroup]:
        """Return combinations of the payments on the statements named. Of many, only all together are tried."""
        near = {
            (number, day): payments
            for number in sorted(clues.statements)
            for day, payments in self._by_statement[number].items()
            if abs(day - clues.day) <= MATCH_WINDOW
        }
        are_few = sum(map(len, near.values())) <= MAX_COMBINED
        if not are_few and sum(self._totals[key] for key in near) != amount:
            return []
        named = tuple(each for payments in near.values() for each in payments)
        return self._combinations(named).get(amount, []) if are_few else [named]

    def _remove(self, payment: Payment) -> None:
        del self._by_statement[payment.statement.number][payment.paid_on][payment]
        self._totals[payment.statement.number, payment.paid_on] += payment.amount
        for group in self._groups_of.pop(payment):
            statements = _statements_of(group)
            for key in _keys_of(group):
                alike = self._groups[key][payment.paid_on]
                del alike[statements][group]
                if not alike[statements]:
                    del alike[statements]
            for other in (each for each in group if each is not payment):
                self._groups_of[other] = [each for each in self._groups_of[other] if each is not group]


def _transfers(payments: Iterable[Payment]) -> Iterable[PaymentGroup]:
    """Return each payment, and those of one day and reference together: each member's, and all of them."""
    transfers: dict[object, list[Payment]] = defaultdict(list)
    for each in payments:
        transfers[each.pk].append(each)
        transfers[each.paid_on, each.reference, each.statement.participant_id].append(each)
        if each.reference:
            transfers[each.paid_on, each.reference].append(each)
    return dict.fromkeys(map(tuple, transfers.values()))


def _keys_of(group: PaymentGroup) -> Iterable[Hashable]:
    """Return the amount with each choice of what a line might name: the reference, and a statement or a member."""
    statements = {("statement", each.statement.number) for each in group}
    members = {("member", each.statement.participant_id) for each in group}
    return product([_bank_amount(group)], {words_of(group[0].reference) or None, None}, [*statements, *members, None])


def _combinations_by_amount(payments: PaymentGroup) -> dict[Decimal, list[PaymentGroup]]:
    by_amount = defaultdict(list)
    for size in range(2, len(payments) + 1):
        for part in combinations(payments, size):
            by_amount[_bank_amount(part)].append(part)
    return by_amount


def _statements_of(group: PaymentGroup) -> frozenset[int]:
    return frozenset(each.statement_id for each in group)


def _bank_amount(group: PaymentGroup) -> Decimal:
    return -sum((each.amount for each in group), Decimal(0))
