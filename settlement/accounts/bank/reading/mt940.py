"""Reading SWIFT's MT940. What cannot be understood is refused, never skipped."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from decimal import Decimal

from settlement.accounts.bank.reading.currencies import not_pesos
from settlement.accounts.bank.reading.statements import BankStatement, Entry, exact_amount
from wesm.importing.reading.faults import Unreadable, quoted
from wesm.importing.reading.sources import Source
from wesm.importing.reading.text import text_blocks

TAG = re.compile(r"(?:.*\{4:)?:(\d\d[A-Z]?|NS):(.*)")
END_OF_MESSAGE = re.compile(r"-\s*$|-\}|\{[1-5S]:")
BALANCE = re.compile(r"([CD])\d{6}([A-Z]{3})([\d,.]+)")
ENTRY = re.compile(
    r"(?P<value_day>\d{6})(?:(?P<booked>\d{4})| {4})?(?P<mark>R?[CD])[A-Z]?(?P<amount>[\d,.]+)"
    r"[A-Z][A-Z\d ]{0,3}(?P<reference>.*?)(?://(?P<number>.*))?"
)
SIGNS = {"C": 1, "D": -1, "RC": -1, "RD": 1}  # R reverses an earlier credit or debit
FULL_LINE = 65  # the bank cuts its text here, even within a word


def read_mt940(source: Source) -> list[BankStatement]:
    statements: list[BankStatement] = []
    previous = ""
    for number, tag, lines in _fields(source):
        if tag == "20" or not statements or (tag == "25" and statements[-1].closing is not None):
            statements.append(BankStatement(number))
        elif tag in ("60F", "60M") and statements[-1].opening is not None:
            statements.append(BankStatement(number, statements[-1].account))
        statement, text = statements[-1], lines[0].strip()
        if tag in ("25", "25P"):
            statement.account = text
        elif tag in ("60F", "60M"):
            statement.opening = _balance(text, number)
        elif tag in ("62F", "62M"):
            statement.closing = _balance(text, number)
        elif tag == "61":
            statement.entries.append(_entry(lines, number))
        elif tag == "86" and previous == "61":
            entry = statement.entries[-1]
            entry.description = f"{entry.description} {_narrative(lines)}".strip()
        elif tag in ("34F", "90C", "90D") and statement.opening is None:
            raise Unreadable("this is an MT942, an interim report with no balances. Ask the bank for MT940", number)
        previous = previous if tag in ("86", "NS") else tag
    return statements


def _fields(source: Source) -> Iterator[tuple[int, str, list[str]]]:
    """Yield each field's line number, tag and lines of text."""
    field: tuple[int, str, list[str]] | None = None
    for first, text in text_blocks(source):
        for number, written in enumerate(text.removesuffix("\n").split("\n"), first):
            line = written.strip("\x01\x03")
            tagged = TAG.fullmatch(line)
            if tagged or END_OF_MESSAGE.match(line):
                if field:
                    yield field
                field = (number, tagged[1], [tagged[2]]) if tagged else None
            elif field:
                field[2].append(line)
    if field:
        yield field


def _balance(text: str, line: int) -> Decimal:
    if not (found := BALANCE.fullmatch(text.removesuffix("-}"))):
        raise Unreadable(f"the balance {quoted(text)} is not one such as C260423PHP1000,00", line)
    if found[2] != "PHP":
        raise not_pesos("the balance", found[2], line)
    return SIGNS[found[1]] * exact_amount(found[3], line)


def _entry(lines: list[str], line: int) -> Entry:
    if not (found := ENTRY.fullmatch(lines[0].strip())):
        raise Unreadable(f"the entry {quoted(lines[0])} is not one such as 2604240424C1000,00NTRFNONREF", line)
    reference, number = (
        "" if (text := (found[name] or "").strip()).upper() == "NONREF" else text for name in ("reference", "number")
    )
    amount = SIGNS[found["mark"]] * exact_amount(found["amount"], line)
    day = _booking_day(found["value_day"], found["booked"], line)
    return Entry(line, day, amount, " ".join(lines[1:]).strip(), reference or number, number)


def _booking_day(value_day: str, booked: str | None, line: int) -> date:
    """Return the day of booking, which has no year and may lie across New Year from the value date."""
    days = []
    with suppress(ValueError):
        valued = date.fromisoformat(f"20{value_day}")
        for year in range(valued.year - 1, valued.year + 2):
            with suppress(ValueError):
                days.append(date.fromisoformat(f"{year}{booked or value_day[2:]}"))
    if not days:
        raise Unreadable(f"the entry's date {value_day}{booked or ''} is not a day of the calendar", line)
    return min(days, key=lambda day: abs(day - valued))


def _narrative(lines: list[str]) -> str:
    if re.match(r"(\d{3})?\?\d\d", lines[0]):  # in numbered parts, of which 21 to 29 go on from the one before
        return re.sub(r"^\d{3}|\?\d\d", " ", re.sub(r"\?2[1-9]", "", "".join(lines)))
    widths = [len(lines[0]) in (FULL_LINE, FULL_LINE - len(":86:")), *(len(each) == FULL_LINE for each in lines[1:])]
    return "".join(line if is_full else f"{line} " for line, is_full in zip(lines, widths, strict=True))
