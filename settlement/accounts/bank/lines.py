"""Turning the rows of a bank's statement into signed lines."""

from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError

from settlement.accounts.models import BankLine
from wesm.core.units import TOTAL
from wesm.database.days import check_day
from wesm.importing.file_kind import Sheet

SIDES = dict.fromkeys(("c", "cr", "credit", "deposit"), 1) | dict.fromkeys(("d", "dr", "db", "debit", "withdrawal"), -1)
BROKEN_BALANCE = "the balance does not follow from the amounts, so a line may be missing or have the wrong sign"


def read_lines(sheet: Sheet) -> list[BankLine]:
    """Return the sheet's lines, unsaved and earliest day first. Faults and warnings go to its findings."""
    rows = [row for block in sheet.blocks() for row in block.iter_rows(named=True)]
    two_columns = sheet.has_column("debit") and sheet.has_column("credit")
    # Some banks write every debit as negative. Among positive ones, a negative one is a debit taken back.
    debit_sign = -1 if any((row.get("debit") or 0) > 0 for row in rows) else 1
    lines = []
    for row in rows:
        try:
            check_day(row["date"])
            uses_two_columns = two_columns and (row["debit"] or row["credit"] or row.get("amount") is None)
            amount = _debit_or_credit_amount(row, debit_sign) if uses_two_columns else _signed_amount(row)
        except ValidationError as error:
            sheet.upload.findings.add_fault(row["file_line"], " ".join(error.messages))
            continue
        if not amount:
            sheet.upload.findings.notes.add("lines of ₱0.00 were left out")
            continue
        line = BankLine(
            day=row["date"],
            amount=TOTAL.decimal(amount),
            description=_on_one_line(row.get("description"), row.get("remarks")),
            reference=_on_one_line(row.get("reference")),
            balance=None if row.get("balance") is None else TOTAL.decimal(row["balance"]),
            file_line=row["file_line"],
        )
        lines.append(line)
    if breaks := min(_balance_breaks(lines), _balance_breaks(lines[::-1]), key=len):
        sheet.upload.findings.warn(BROKEN_BALANCE, breaks)
    return sorted(lines, key=lambda line: line.day)


def _signed_amount(row: dict[str, Any]) -> int:
    if row["amount"] is None:
        raise ValidationError("the amount is empty")
    side = SIDES.get((row.get("type") or "").lower().rstrip("."))
    if side == 1 and row["amount"] < 0:
        raise ValidationError("the amount is negative, but is marked as a credit")
    return int(side * abs(row["amount"]) if side else row["amount"])


def _debit_or_credit_amount(row: dict[str, Any], debit_sign: int) -> int:
    if row["debit"] is None and row["credit"] is None:
        raise ValidationError("the debit and the credit are both empty")
    if row["debit"] and row["credit"]:
        raise ValidationError("it has both a debit and a credit")
    return int(row["credit"] or debit_sign * (row["debit"] or 0))


def _on_one_line(*texts: str | None) -> str:
    return " ".join(word for text in texts for word in (text or "").split())


def _balance_breaks(lines: list[BankLine]) -> list[str]:
    """Return where the balance does not follow, taking the lines in this order. Not every line need have one."""
    running_total, openings = TOTAL.decimal(0), []
    for line in lines:
        running_total += line.amount
        if line.balance is not None:
            openings.append((line.file_line, line.balance - running_total))
    return [f"line {number}" for (_, before), (number, now) in pairwise(openings) if now != before]
