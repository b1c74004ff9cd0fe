"""What the text of a bank line names. Banks drop hyphens and change the case."""

import re
from collections import defaultdict
from collections.abc import Collection

from settlement.accounts.models import BankLine, Payout
from settlement.accounts.wording import Phrases, Words, reference_key, words_of
from wesm.registry.models import Participant

STATEMENT = re.compile(r"(?<![A-Z0-9])S[-–_ ]?(\d{6,9})(?!\d)", re.IGNORECASE | re.ASCII)
PAYOUT = re.compile(r"(?<![A-Z0-9])PAYOUT[-–_ ]?(\d{1,9})(?![\d/-])", re.IGNORECASE | re.ASCII)


def statements_named(line: BankLine) -> set[int]:
    return set(map(int, STATEMENT.findall(line.text)))


def payouts_named(line: BankLine) -> set[str]:
    """Return the references of their payments."""
    return {Payout(pk=int(number)).reference for number in PAYOUT.findall(line.text)}


def identifiers(line: BankLine) -> set[str]:
    """Return the keys of its reference and its transaction number. One export's reference is another's number."""
    return {reference_key(line.reference), reference_key(line.transaction_number)} - {""}


def own_words(line: BankLine) -> Words:
    """Return its words, less the numbers of statements: `S-000004` does not mention cheque 4."""
    return words_of(f"{STATEMENT.sub(' ', line.text)} {line.transaction_number}")


def mentions(line: BankLine, reference: str) -> bool:
    return any(Phrases([words_of(reference)]).spans_in(own_words(line)))


class Members:
    """The participants, by their codes and names."""

    def __init__(self) -> None:
        self._by_id = Participant.objects.only("code", "name", "billed_through").in_bulk()
        self._by_phrase: dict[Words, set[int]] = defaultdict(set)
        for each in self._by_id.values():
            self._by_phrase[words_of(each.code)].add(each.pk)
            self._by_phrase[words_of(each.name)].add(each.pk)
        self._phrases = Phrases(self._by_phrase)

    def named_by(self, line: BankLine) -> set[int]:
        """Return their ids. Part of a longer name does not count: North Star Energy is not NORTH."""
        words, named, reached = words_of(STATEMENT.sub(" ", line.text)), set[int](), 0
        for start, end in sorted(self._phrases.spans_in(words), key=lambda span: (span[0], -span[1])):
            if end > reached:
                named |= self._by_phrase[words[start:end]]
                reached = end
        return named

    def strangers(self, named: set[int], own: Collection[int]) -> list[int]:
        """Return the direct members among those named, unless one of `own` is named too."""
        direct = sorted(each for each in named if self._by_id[each].billed_through_id is None)
        return direct if named.isdisjoint(own) else []

    def label(self, member: int) -> str:
        each = self._by_id[member]
        return each.code if each.name in ("", each.code) else f"{each.code} ({each.name})"
