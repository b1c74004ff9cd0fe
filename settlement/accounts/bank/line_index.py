"""Looking up the lines that may be the same as another, since no account, time or transaction number parts them."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import time
from itertools import compress, islice, product

from settlement.accounts.models import BankLine
from settlement.accounts.wording import reference_key

MAX_COMPARED = 20  # under one key, so that thousands of equal lines are not each compared with all

Keys = Callable[[BankLine], Iterable[Hashable]]
Marks = tuple[Hashable, ...]  # None for what the line's file did not give


def account_key(line: BankLine) -> str | None:
    return re.sub(r"[\W_]", "", line.account).upper().lstrip("0") or None


def _marks(line: BankLine) -> Marks:
    """Midnight is what a spreadsheet makes of a day with no time."""
    minute = line.time.replace(second=0, microsecond=0) if line.time and line.time != time.min else None
    return account_key(line), minute, reference_key(line.transaction_number) or None


def _seconds_differ(one: BankLine, other: BankLine) -> bool:
    """One export may give the seconds, and another not."""
    return len({each.time.second for each in (one, other) if each.time} - {0}) > 1


class LineIndex:
    """Stored lines by their amount and some keys. `taken` holds the ids of those that are no longer to be found."""

    def __init__(self, lines: Sequence[BankLine], keys: Keys, taken: set[int] | None = None) -> None:
        self._entries = [((line.amount, key), line) for line in lines for key in keys(line)]
        self._taken = set() if taken is None else taken
        self._by_given: dict[tuple[bool, ...], dict[Hashable, deque[BankLine]]] = {}

    def find(self, line: BankLine, keys: Iterable[Hashable]) -> Iterator[BankLine]:
        """Yield the lines with its amount and one of the keys. Those that have its marks precede those with none."""
        if not self._entries:
            return
        marks = _marks(line)
        given = tuple(each is not None for each in marks)
        index = self._index(given)
        for key, choice in product(keys, product(*((each, None) for each in compress(marks, given)))):
            if found := index.get(((line.amount, key), choice)):
                while found and found[0].pk in self._taken:
                    found.popleft()
                free = (each for each in found if each.pk not in self._taken)
                yield from (each for each in islice(free, MAX_COMPARED) if not _seconds_differ(line, each))

    def _index(self, given: tuple[bool, ...]) -> dict[Hashable, deque[BankLine]]:
        """Return the lines by only these marks, as one that a line lacks agrees with any."""
        if given not in self._by_given:
            index = self._by_given[given] = defaultdict(deque)
            for key, line in self._entries:
                index[key, tuple(compress(_marks(line), given))].append(line)
        return self._by_given[given]
