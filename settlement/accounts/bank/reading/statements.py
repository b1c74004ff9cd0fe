"""A statement in one of the banks' own formats: checking that it adds up, and making a table of it."""

import re
from dataclasses import dataclass, field
from datetime import date, time
from decimal import Decimal
from typing import Any

from wesm.core.errors import pluralize
from wesm.core.units import pesos
from wesm.importing.reading.faults import Unreadable, quoted
from wesm.importing.reading.text import Table, table_from_rows

HEADER = ["date", "time", "description", "reference", "transaction_id", "amount", "balance", "account"]


@dataclass
class Entry:
    line: int = field(compare=False)
    day: date
    amount: Decimal  # a credit is positive
    description: str = ""
    reference: str = ""
    number: str = ""
    clock: time | None = None


@dataclass
class BankStatement:
    line: int = field(compare=False)
    account: str = ""
    opening: Decimal | None = None
    closing: Decimal | None = None
    entries: list[Entry] = field(default_factory=list)
    not_booked: int = 0


def exact_amount(text: str, line: int) -> Decimal:
    if not re.fullmatch(r"0*\d{1,13}([.,]\d{0,2}0*)?|[.,]\d\d?", text, re.ASCII):
        raise Unreadable(f"the amount {quoted(text)} is not a number of pesos and centavos", line)
    return Decimal(text.replace(",", "."))


def statements_table(statements: list[BankStatement], name: str) -> Table:
    """Return the entries with a running balance, or refuse a statement that does not add up."""
    if not statements:
        raise Unreadable(f"the {name} file holds no statement")
    rows: list[list[Any]] = []
    distinct: dict[object, list[BankStatement]] = {}
    notes = [f"read as {name}: {pluralize(len(statements), 'statement')}, with opening and closing balances that agree"]
    for statement in sorted(statements, key=lambda each: min((entry.day for entry in each.entries), default=date.min)):
        alike = distinct.setdefault((statement.account, statement.opening, statement.closing), [])
        if statement.entries and statement in alike:
            notes.append("a statement that the file gives twice was read once")
        else:
            alike.append(statement)
            rows += _rows(statement)
    if count := sum(each.not_booked for each in statements):
        notes.append(f"left out, as not booked by the bank: {pluralize(count, 'line')}")
    table = table_from_rows(HEADER, rows)
    table.notes.extend(dict.fromkeys(notes))
    return table


def is_worked_out(table: Table) -> bool:
    """Whether the table is `statements_table`'s, so that every row is a line with a proven sign."""
    return table.header_line is None


def _rows(statement: BankStatement) -> list[list[Any]]:
    if statement.opening is None or statement.closing is None:
        lacking = "opening" if statement.opening is None else "closing"
        raise Unreadable(f"the statement has no {lacking} balance, so it may be cut short", statement.line)
    rows, balance = [], statement.opening
    for each in sorted(statement.entries, key=lambda each: each.day):
        balance += each.amount
        cells = each.day, each.clock, each.description, each.reference, each.number, each.amount, balance
        rows.append([each.line, *(None if cell == "" else cell for cell in (*cells, statement.account))])
    if balance != statement.closing:
        raise Unreadable(
            f"the opening balance of {pesos(statement.opening)} and the entries come to {pesos(balance)}, "
            f"but the closing balance is {pesos(statement.closing)}",
            statement.line,
        )
    return rows
