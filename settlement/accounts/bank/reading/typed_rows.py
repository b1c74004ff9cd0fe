"""Parsing a bank's rows, each with what qualifies it: its account, side, status, time and number."""

import re
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from settlement.accounts.bank.reading.account_numbers import normalised_account
from settlement.accounts.bank.reading.cells import CREDIT_MARK, STATED_BALANCE, BankTime, Pesos
from settlement.accounts.bank.reading.currencies import FOREIGN, not_pesos
from settlement.accounts.bank.reading.markers import WENT_WRONG, Status, status_of
from settlement.accounts.bank.reading.roles import Roles, role_by_content, roles_by_heading
from settlement.accounts.bank.reading.statements import is_worked_out
from settlement.accounts.bank.reading.text_rows import RowSorter, TextRow
from settlement.accounts.bank.reading.titles import check_titled_currency, titled_account, titled_balances
from wesm.importing.reading.cells import Cell, Text
from wesm.importing.reading.faults import Faults
from wesm.importing.reading.row_parser import ColumnParser, parse_rows
from wesm.importing.reading.rows import CELL_GAP
from wesm.importing.reading.text import Table

ADDED: dict[str, Cell] = {
    "label": Text(),
    "figure": STATED_BALANCE,
    "account": Text(),
    "markers": Text(),  # joined by `CELL_GAP`
    "unknown_status": Text(),
    "time": BankTime(),
    "number": Text(),
}
TITLE_LINE = 0
_CREDIT_MARK = re.compile(CREDIT_MARK)


def find_roles(table: Table, columns: dict[str, int]) -> Roles:
    roles = roles_by_heading(table.header)
    known = {*columns.values(), *(at for places in roles.values() for at in places)}
    if unknown := [at for at in range(len(table.header)) if at not in known]:
        texts: dict[int, set[str]] = {at: set() for at in unknown}
        for block in table.blocks(Faults()):
            lines = block.filter(pl.col(str(columns["date"])).str.contains(r"\d"))
            for at in unknown:
                texts[at].update(lines[str(at)].drop_nulls().unique())
        for at in unknown:
            if role := role_by_content(table.header[at], texts[at]):
                roles[role].append(at)
    return roles


def typed_rows(
    parsers: list[ColumnParser], file: str, table: Table, faults: Faults, notes: list[str]
) -> Iterator[pl.DataFrame]:
    """Yield the lines and the balances. The `date` of a balance is empty, so the caller checks that of a line."""
    columns, width = {each.name: each.positions[0] for each in parsers}, len(table.header)
    roles = find_roles(table, columns)
    if is_worked_out(table):
        blocks = table.blocks(faults)
        rows = [TextRow(line, [cell or "" for cell in cells]) for block in blocks for line, *cells in block.iter_rows()]
    else:
        rows = [TextRow(TITLE_LINE, [""] * width, label, figure) for label, figure in titled_balances(table)]
        rows += RowSorter(table, columns, roles).rows(faults)
        check_titled_currency(table.footers, "a footer", None)
    accounts = _accounts(rows, table, roles)
    texts = [
        [row.line, *(cell or None for cell in (*row.cells[:width], *_added_cells(row, account, columns, roles)))]
        for row, account in zip(rows, accounts, strict=True)
    ]
    schema = {"file_line": pl.UInt32, **{str(at): pl.String for at in range(width + len(ADDED))}}
    block = pl.DataFrame(texts, schema, orient="row")
    parsers = [replace(each, is_required=False) for each in parsers]
    parsers += [ColumnParser(name, cell, (at,), name, False) for at, (name, cell) in enumerate(ADDED.items(), width)]
    for at in set(roles["currency"]) - {columns.get("currency")}:
        parsers.append(ColumnParser(f"currency_{at}", Pesos(), (at,), table.header[at], False))
    return parse_rows(parsers, file, replace(table, blocks=lambda faults: iter([block])), faults, notes)


def _accounts(rows: list[TextRow], table: Table, roles: Roles) -> list[str]:
    """Return each row's account. One that gives none has that of the row above."""
    titled = titled_account(table)
    written = [next((row.cells[at] for at in roles["account"] if row.cells[at]), "") for row in rows]
    normalised = {text: normalised_account(text) for text in set(written)}
    if titled and titled not in normalised.values():  # then the column has the payers' accounts
        return [titled] * len(rows)
    accounts, account = [], normalised[next(filter(None, written), "")] if rows else ""
    for row, text in zip(rows, written, strict=True):
        if foreign := FOREIGN.search(text):
            raise not_pesos("the account", foreign[0], row.line)
        accounts.append(account := normalised[text] if text else account)
    return accounts


def _added_cells(row: TextRow, account: str, columns: dict[str, int], roles: Roles) -> list[str]:
    def cells(role: str) -> list[str]:
        return [row.cells[at] for at in roles[role] if row.cells[at]]

    markers = cells("side")
    if "amount" in columns and _CREDIT_MARK.search(row.cells[columns["amount"]]):
        markers.append("CR")
    remarks = [row.cells[columns["remarks"]]] if "remarks" in columns else []
    doubts = [text for text in cells("status") if status_of(text) == Status.UNKNOWN]
    if not cells("status"):  # the bank may have said it here, but so may the payer
        doubts += filter(WENT_WRONG.fullmatch, [*remarks, *markers])
    clock = next(iter(cells("time")), row.cells[columns["date"]])
    number = next(iter(cells("number")), "")
    return [row.label or "", row.figure, account, CELL_GAP.join(markers), " ".join(doubts), clock, number]
