"""Turning the rows of a bank's statement into signed lines."""

import re
from collections import defaultdict

from settlement.accounts.bank.reading.account_lines import BROKEN_BALANCE, proven_lines, warn_of
from settlement.accounts.bank.reading.movements import BadRow, Movement, Row, SideReader
from settlement.accounts.bank.reading.running_balance import count_fitting, follow_balance
from settlement.accounts.bank.reading.statements import is_worked_out
from settlement.accounts.models import BankLine
from wesm.core.units import TOTAL
from wesm.importing.file_kind import Sheet

NO_NUMBER = re.compile(r"(?i)[-–—0]*|n/?a|none|null|nonref|\d[.,]\d+e\+\d+")


def read_lines(sheet: Sheet) -> list[BankLine]:
    """Return the sheet's lines, unsaved and in the order that they happened. Faults and warnings go to its findings."""
    findings = sheet.upload.findings
    rows = [row for block in sheet.blocks() for row in block.iter_rows(named=True)]
    balance_rows = [row for row in rows if _is_balance(row)]
    movements = _movements([row for row in rows if not _is_balance(row)], sheet)
    if not is_worked_out(sheet.table) and _are_payers_accounts(movements):
        for row in rows:
            row["account"] = None
    balances: dict[str | None, list[Row]] = defaultdict(list)
    for row in balance_rows:
        balances[row["account"]].append(row)
    lines = []
    for account, own in _by_account(movements).items():
        if is_worked_out(sheet.table):
            warn_of(findings, BROKEN_BALANCE, follow_balance(own, None, None))  # between two statements
            lines += own
        else:
            lines += proven_lines(own, balances[account], findings)
    return sorted(map(_bank_line, lines), key=lambda line: line.day)


def _is_balance(row: Row) -> bool:
    return bool(row["label"]) and row["date"] is None


def _movements(rows: list[Row], sheet: Sheet) -> list[Movement]:
    reader, movements = SideReader(rows, sheet.has_column("debit") and sheet.has_column("credit")), []
    for row in rows:
        try:
            movement = reader.movement(row)
        except BadRow as error:
            sheet.upload.findings.add_fault(row["file_line"], str(error))
            continue
        if movement.size:
            movements.append(movement)
        else:
            sheet.upload.findings.notes.add("lines of ₱0.00 were left out")
    return movements


def _by_account(movements: list[Movement]) -> dict[str | None, list[Movement]]:
    accounts = defaultdict(list)
    for each in movements:
        accounts[each.row["account"]].append(each)
    return accounts


def _are_payers_accounts(movements: list[Movement]) -> bool:
    """Whether one balance runs through all the accounts, which shows that they are not the operator's."""

    def fitting(lines: list[Movement]) -> int:
        return max(count_fitting(lines), count_fitting(lines[::-1]))

    return len(_by_account(movements)) > 1 and fitting(movements) == len(movements) - 1


def _bank_line(movement: Movement) -> BankLine:
    row = movement.row
    return BankLine(
        account=row["account"] or "",
        day=movement.day,
        time=movement.clock,
        transaction_number=_transaction_number(row["number"] or ""),
        amount=TOTAL.decimal(movement.amount),
        description=_on_one_line(row.get("description"), row.get("remarks")),
        reference=_on_one_line(row.get("reference")),
        balance=None if movement.balance is None else TOTAL.decimal(movement.balance),
        file_line=movement.line,
    )


def _transaction_number(text: str) -> str:
    """Return nothing for a placeholder, or for a number whose digits a spreadsheet has lost."""
    return "" if NO_NUMBER.fullmatch(text) else _on_one_line(text)


def _on_one_line(*texts: str | None) -> str:
    return " ".join(word for text in texts for word in (text or "").split())
