"""The bank reconciliation, as tables that a page and a document share."""

from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from settlement.accounts.bank.reconciliation import Item, ItemKind, Reconciliation
from wesm.changes.findings import texts_of
from wesm.documents.content import Column, Document, Table, Value, format_value, money, total_row
from wesm.documents.saving import save_document

ITEM_COLUMNS = [Column("Day"), Column("Item", stretches=True), money("Amount")]


def reconciliation_tables(
    found: Reconciliation, describe: Callable[[Item], str] = lambda item: item.text
) -> list[Table]:
    summary: list[list[Value]] = [["The bank's balance", found.bank_balance]]
    details = []
    for kind in ItemKind:
        rows: list[list[Value]] = [[each.day, describe(each), each.amount] for each in found.items if each.kind == kind]
        if rows:
            total = total_row(rows, ITEM_COLUMNS)
            summary.append([str(kind.label), total[-1]])
            details += [Table(str(kind.label), ITEM_COLUMNS, rows, total)] * (kind != ItemKind.UNLOADED)
    note = "Each item is shown as what it adds to the bank's balance."
    columns = [Column("", stretches=True), money("Amount")]
    return [Table("", columns, summary, ["The books' balance", found.book_balance], note), *details]


def write_reconciliation(found: Reconciliation, folder: Path, when: datetime, suffix: str) -> list[Path]:
    subtitle, reference = f"As at the end of {format_value(found.day)}", f"Bank reconciliation · {found.day}"
    document = Document(
        "Bank reconciliation", subtitle, reference, when, reconciliation_tables(found), texts_of(found.findings)
    )
    return save_document(document, folder, f"bank-reconciliation-{found.day}", [suffix])
