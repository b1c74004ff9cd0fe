"""The money in each of a bank's rows, and the side that its sign, column or marker gives."""

import re
from dataclasses import dataclass
from datetime import date, time
from typing import Any

from settlement.accounts.bank.reading.markers import KINDS, SIDES, STARTS_AS_DEBIT, marker_key
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.rows import CELL_GAP

Row = dict[str, Any]


class BadRow(Exception):
    pass


@dataclass(eq=False)
class Movement:
    """Amounts are in centavos."""

    row: Row
    size: int
    side: int  # 1 for a credit, -1 for a debit, or 0 while nothing gives it
    doubt: str = ""  # why it has no side

    def __post_init__(self) -> None:
        self.day: date = self.row["date"]
        self.clock: time | None = self.row["time"]
        self.line: int = self.row["file_line"]
        self.balance: int | None = self.row.get("balance")

    @property
    def amount(self) -> int:
        return self.side * self.size


class SideReader:
    """Reads each row in the light of the file's others, which show what its signs mean."""

    def __init__(self, rows: list[Row], has_two_columns: bool) -> None:
        rows = [row for row in rows if not row["label"]]
        # A dash is a minus only in a file that has a plus. Elsewhere it may stand for nothing.
        has_plus = any("+" in _keys(row) for row in rows)
        self._known = {key: side for key, side in SIDES.items() if has_plus or key != "-"}
        amounts = [(row["amount"], _sides(row, self._known)) for row in rows if row.get("amount")]
        self._has_two_columns = has_two_columns
        # Some banks write every debit as negative. Among positive ones, a negative one is a debit taken back.
        self._debit_sign = -1 if any((row.get("debit") or 0) > 0 for row in rows) else 1
        self._is_signed = any(amount < 0 for amount, _ in amounts)
        self._has_positive_debits = any(amount > 0 and -1 in sides for amount, sides in amounts)
        self._marks_credits = any(1 in sides for _, sides in amounts)

    def movement(self, row: Row) -> Movement:
        if row["date"] is None:
            raise BadRow("the date is empty")
        if self._has_two_columns and (row["debit"] or row["credit"] or row.get("amount") is None):
            amount = self._debit_or_credit(row)
            return Movement(row, abs(amount), 1 if amount > 0 else -1)
        if row["amount"] is None:
            raise BadRow("the amount is empty")
        return Movement(row, abs(row["amount"]), *self._side(row))

    def _debit_or_credit(self, row: Row) -> int:
        if row["debit"] is None and row["credit"] is None:
            raise BadRow("the debit and the credit are both empty")
        if row["debit"] and row["credit"]:
            raise BadRow("it has both a debit and a credit")
        return int(row["credit"] or self._debit_sign * (row["debit"] or 0))

    def _side(self, row: Row) -> tuple[int, str]:
        sides = _sides(row, self._known)
        if len(sides) > 1:
            return 0, "it is marked both as a credit and as a debit"
        if row["amount"] < 0:
            if 1 in sides:
                return 0, "the amount is negative, but is marked as a credit"
            if sides and self._has_positive_debits:
                return 0, "the amount is a negative debit among positive ones, so it may be one taken back"
            return -1, ""
        if sides or self._is_signed:
            return next(iter(sides), 1), ""
        if len(kinds := _sides(row, KINDS)) == 1:
            return kinds.pop(), ""
        if row["markers"]:
            marker = quoted(row["markers"].replace(CELL_GAP, " "))
            return 0, f"the marker {marker} is not known as a credit or a debit. Write CR or DR, or sign the amounts"
        if text := next(
            filter(STARTS_AS_DEBIT.match, (row.get(name) or "" for name in ("remarks", "description"))), ""
        ):
            return (
                0,
                f"{quoted(text)} may mark a debit, but the amount has no sign. Write CR or DR, or sign the amounts",
            )
        return (0, "it is not marked as a credit or a debit, though other rows are") if self._marks_credits else (1, "")


def _sides(row: Row, known: dict[str, int]) -> set[int]:
    return {known[key] for key in _keys(row) if key in known}


def _keys(row: Row) -> list[str]:
    """A marker may come with its meaning, as in "D - Debit"."""
    return [marker_key(each) for each in re.split(rf"{CELL_GAP}|(?<=\b\w) - |(?<=\b\w\w) - ", row["markers"] or "")]
