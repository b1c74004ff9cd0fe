"""The words by which banks label a balance or a total."""

import re
from enum import StrEnum


class Label(StrEnum):
    OPENING = "opening"
    PREVIOUS = "previous"  # an opening balance, in words that a payer uses too
    CLOSING = "closing"
    OTHER = "other"  # a total, or a balance that need not be that of the file's lines


_BALANCE = r"bal(ance|\.)?"
_AS_OF = r"( [bc]/?[fd]| (as )?(of|at|on) .*| ?\(.*\))?"
_PATTERNS = {
    Label.OPENING: (
        rf"(opening|beginning|beg\.?|starting|start|initial|forwarded|last statement)( \w+)? {_BALANCE}{_AS_OF}"
        rf"|({_BALANCE} )?(b/?[fd]|b/fwd|brought (forward|fwd))|balance forward(ed)?"
        r"|balance (at (the )?(start|beginning)( of .*)?|from (last|previous) statement)"
    ),
    Label.PREVIOUS: rf"(previous|prev\.?|prior)( \w+)? {_BALANCE}{_AS_OF}",
    Label.CLOSING: (
        rf"(closing|ending|end)( (?!available)\w+)? {_BALANCE}{_AS_OF}"
        rf"|({_BALANCE} )?(c/?[fd]|c/fwd|carried (forward|fwd))|balance at (the )?end( of .*)?"
    ),
    Label.OTHER: (
        rf"(closing|ending|current|available|ledger|book|final|new|end of day)( \w+)? {_BALANCE}{_AS_OF}"
        r"|balance as (of|at) .*|total (debit|credit|deposit|withdrawal)s?|nothing follows|(grand |sub[ -]?)total"
    ),
}
_LABEL = re.compile(
    rf"(?i)[* -]*(?:{'|'.join(f'(?P<{label}>{pattern})' for label, pattern in _PATTERNS.items())})[*: -]*"
)
_BARE = re.compile(r"(?i)(balance|totals?)[*: -]*")
_NAMES_A_STATEMENT = re.compile(r"(?i)\bS[-_ ]?\d{6}")
FIGURE = re.compile(r"(?i)[-(]?(php|₱|p)? ?[-(]?\d[\d,. ]*[-)]? ?(php|cr|dr|db)?")


def label_of(cell: str) -> Label | None:
    """Return what the cell says that its row is. The whole cell must say so."""
    found = _LABEL.fullmatch(cell)
    return Label(found.lastgroup) if found and found.lastgroup else None


def label_of_row(cells: list[str]) -> Label | None:
    """A bare "balance" must come first in its row, since a payer may write that as a memo."""
    filled = list(filter(None, cells))
    label = next(filter(None, map(label_of, filled)), Label.OTHER if filled and _BARE.fullmatch(filled[0]) else None)
    return None if label and any(map(_NAMES_A_STATEMENT.search, filled)) else label


def is_label(cell: str) -> bool:
    return bool(label_of(cell) or _BARE.fullmatch(cell))
