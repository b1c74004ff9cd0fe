"""Why a new line may be money that has been counted already. A person then decides."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from datetime import date, timedelta
from fnmatch import fnmatchcase

from settlement.accounts.bank.line_index import MAX_COMPARED, LineIndex, account_key
from settlement.accounts.bank.references import Members, identifiers, mentions, own_words, statements_named
from settlement.accounts.bank.repeats import numbered_apart
from settlement.accounts.models import BankLine, BankMatch, Payment
from settlement.accounts.models.payments import MATCH_WINDOW, SIMILAR_WINDOW
from settlement.accounts.wording import reference_key, words_of

BANK_NUMBER = re.compile(r"(\D*\d){6}")  # a word with this many digits


def _days_around(day: date, window: timedelta) -> list[date]:
    return [day + timedelta(days) for days in sorted(range(-window.days, window.days + 1), key=abs)]


def _place(line: BankLine) -> str:
    """A submission's number would not be the same in a preview and in the load."""
    return f"line {line.file_line} of {line.submission.file_name if line.pk else 'this file'}"


def _is_mask_of(masked: str, account: str) -> bool:
    return "*" in masked and masked != account and fnmatchcase(account, masked)


def repeated_references(lines: Sequence[BankLine], stored: Iterable[BankLine]) -> dict[int, str]:
    """Return a cause, by index, for each line with the reference and amount of an earlier one within five days."""
    seen: dict[Hashable, dict[tuple[date, str | None], BankLine]] = defaultdict(dict)
    causes = {}
    for at, line in (*((None, each) for each in stored), *enumerate(lines)):
        account = account_key(line)
        for key in sorted(identifiers(line)):
            earlier = seen[line.amount, key]
            # Each account may number its own transactions.
            is_shared = key == reference_key(line.reference)
            for (day, other_account), other in earlier.items() if at is not None else ():
                may_be_one = is_shared or account == other_account or None in (account, other_account)
                if may_be_one and abs(day - line.day) <= MATCH_WINDOW:
                    causes[at] = f"It has the reference and amount of {_place(other)}, dated {day}."
                    break
            earlier.setdefault((line.day, account), line)
    return {at: cause for at, cause in causes.items() if at is not None}


class OtherLines:
    """The stored lines around a file's days that it does not give."""

    def __init__(self, lines: Sequence[BankLine]) -> None:
        self._by_statements = LineIndex(lines, lambda line: [(line.day, frozenset(statements_named(line)))])
        self._by_text = LineIndex(lines, lambda line: [(line.day, words_of(line.text))])
        self._is_empty = not lines
        self._by_balance = {(line.amount, line.balance): line for line in lines if line.balance is not None}
        self._by_account = defaultdict[Hashable, dict[str, BankLine]](dict)
        for line in lines:
            self._by_account[line.day, line.amount, words_of(line.text)][line.account] = line

    def doubt(self, line: BankLine) -> str:
        if self._is_empty or not (statements := frozenset(statements_named(line))):
            return ""
        for other in self._by_statements.find(line, [(line.day, statements)]):
            if not numbered_apart(line, other):
                return f"It may be {_place(other)}, in other words."
        twin = self._by_balance.get((line.amount, line.balance)) if line.balance is not None else None
        if twin and abs(twin.day - line.day) <= MATCH_WINDOW and statements == set(statements_named(twin)):
            return f"It has the amount and balance of {_place(twin)}, dated {twin.day}."
        for account, other in self._by_account.get((line.day, line.amount, words_of(line.text)), {}).items():
            if _is_mask_of(account, line.account) or _is_mask_of(line.account, account):
                return f"It may be {_place(other)}, as one of their account numbers is masked."
        if any(map(BANK_NUMBER.match, own_words(line))):  # a file with no column for references has them in the text
            keys = [(day, words_of(line.text)) for day in _days_around(line.day, MATCH_WINDOW)]
            for other in self._by_text.find(line, keys):
                return f"It has the text and amount of {_place(other)}, dated {other.day}."
        return ""


class LinkedPayments:
    """Payments that are linked to a line. One that was linked on little evidence may belong to a later line."""

    def __init__(self, lines: Sequence[BankLine], members: Members) -> None:
        self._members = members
        self._links: dict[Hashable, dict[date, list[tuple[Payment, BankLine]]]] = defaultdict(dict)
        days = min(line.day for line in lines) - SIMILAR_WINDOW, max(line.day for line in lines) + SIMILAR_WINDOW
        matches = BankMatch.objects.filter(recorded=False, payment__paid_on__range=days)
        for each in matches.select_related("line", "payment").prefetch_related("payment__statement"):
            self.add(each.line, [each.payment])

    def add(self, line: BankLine, payments: Iterable[Payment]) -> None:
        for each in payments:
            if each.statement.number not in statements_named(line) and not mentions(line, each.reference):
                self._links[each.statement.number, -each.amount].setdefault(each.paid_on, []).append((each, line))

    def doubt(self, line: BankLine) -> str:
        for number in sorted(statements_named(line)):
            for day, links in self._links.get((number, line.amount), {}).items():
                for payment, other in links[:MAX_COMPARED] if abs(day - line.day) <= SIMILAR_WINDOW else ():
                    by_amount_alone = payment.statement.participant_id not in self._members.named_by(other)
                    if by_amount_alone or mentions(line, payment.reference):
                        return f"It may be the payment on {payment}, which is linked to {_place(other)}."
        return ""
