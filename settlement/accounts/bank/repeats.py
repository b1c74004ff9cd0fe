"""Which of a file's lines are stored already. Each stored line stands for one of the file's, so a twin is new."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

import pghistory

from settlement.accounts.bank.line_index import Keys, LineIndex
from settlement.accounts.bank.references import identifiers
from settlement.accounts.models import BankLine
from settlement.accounts.wording import reference_key, words_of
from wesm.changes.log import expect_many_changes
from wesm.marketdata.models import Submission

MARKS = ("account", "time", "transaction_number")


@dataclass(frozen=True)
class Repeat:
    line: BankLine  # the file's
    original: BankLine

    @property
    def has_other_balance(self) -> bool:
        return _balances_differ(self.line, self.original)

    @property
    def has_other_text(self) -> bool:
        return _plain_text(self.line) != _plain_text(self.original)


def split_repeats(lines: Sequence[BankLine], stored: Sequence[BankLine]) -> tuple[list[BankLine], list[Repeat]]:
    """Return the lines that are new, and those that are stored. The surest evidence goes first."""
    new, repeats, taken = list(lines), list[Repeat](), set[int]()
    for rule in _RULES:
        if not new or len(taken) == len(stored):
            break
        index = LineIndex([each for each in stored if each.pk not in taken], _on_its_day(rule.stored_keys), taken)
        waiting, new, keys = new, [], _on_its_day(rule.keys or rule.stored_keys)
        for line in waiting:
            if original := next((each for each in index.find(line, keys(line)) if rule.holds(line, each)), None):
                taken.add(original.pk)
                repeats.append(Repeat(line, original))
            else:
                new.append(line)
    return new, repeats


def complete_originals(repeats: Iterable[Repeat], why: str) -> int:
    """Give stored lines the marks that they lacked, and return how many there were.

    Otherwise a line with no account or number would go on standing for every line like it.
    """
    by_file: dict[int, list[BankLine]] = defaultdict(list)
    for each in repeats:
        if names := [name for name in MARKS if getattr(each.line, name) and not getattr(each.original, name)]:
            for name in names:
                setattr(each.original, name, getattr(each.line, name))
            by_file[each.original.submission_id].append(each.original)
    if by_file:
        expect_many_changes()
    for submission in Submission.objects.filter(pk__in=by_file):
        with pghistory.context(why=why, file=str(submission)):  # so that the line is still withdrawn with its file
            BankLine.objects.bulk_create(
                by_file[submission.pk], update_conflicts=True, update_fields=MARKS, unique_fields=["id"]
            )
    return sum(map(len, by_file.values()))


def numbered_apart(one: BankLine, other: BankLine) -> bool:
    """Return whether their references are two of one series, such as `FT01` and `FT02`."""
    return identifiers(one).isdisjoint(identifiers(other)) and not _series(one).isdisjoint(_series(other))


def _series(line: BankLine) -> set[str]:
    texts = (each for each in (line.reference, line.transaction_number) if reference_key(each))
    return {re.sub(r"\d", "0", each.upper()) for each in texts if re.search(r"\d", each)}


def _plain_text(line: BankLine) -> str:
    return "".join(line.text.upper().split())


def _balances_differ(one: BankLine, other: BankLine) -> bool:
    return None not in (one.balance, other.balance) and one.balance != other.balance


def _only_adds_words(one: BankLine, other: BankLine) -> bool:
    fewer, more = sorted((set(words_of(each.description)) for each in (one, other)), key=len)
    return fewer <= more and not numbered_apart(one, other)


def _nothing_differs(one: BankLine, other: BankLine) -> bool:
    references = {reference_key(one.reference), reference_key(other.reference)} - {""}
    return len(references) < 2 and not (_balances_differ(one, other) or numbered_apart(one, other))


def _description(line: BankLine) -> list[Hashable]:
    return [words] if (words := words_of(line.description)) else []


def _beginnings(line: BankLine) -> list[Hashable]:
    """A column of remarks lengthens the description."""
    words = words_of(line.description)
    return [words[:length] for length in range(len(words), 0, -1)]


def _on_its_day(keys: Keys) -> Keys:
    return lambda line: [(line.day, key) for key in keys(line)]


@dataclass(frozen=True)
class _Rule:
    """Lines of one day and amount are the same if they share a key, and this holds."""

    stored_keys: Keys
    holds: Callable[[BankLine, BankLine], bool] = lambda line, stored: True
    keys: Keys | None = None  # of the file's line, if they are not the same


_RULES = (
    _Rule(lambda line: filter(None, [reference_key(line.transaction_number)])),
    _Rule(lambda line: [(_plain_text(line), line.balance)]),
    _Rule(lambda line: [_plain_text(line)]),
    # The rest know a line in an export with more columns, or fewer.
    _Rule(lambda line: sorted(identifiers(line)), _only_adds_words),
    _Rule(lambda line: [] if line.balance is None else [line.balance], _only_adds_words),
    _Rule(_description, _nothing_differs, _beginnings),
    _Rule(_beginnings, _nothing_differs, _description),
)
