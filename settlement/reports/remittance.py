"""A payout's remittance list: whom the bank is to pay, and how much."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path

from settlement.accounts.models import Payout
from settlement.billing.models import Statement
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError
from wesm.documents.content import Column, Document, Facts, Table, Value, money, total_row
from wesm.documents.saving import save_document


def write_remittance(payout: Payout, folder: Path, suffix: str) -> list[Path]:
    if payout.status != Payout.Status.APPROVED or payout.decided_at is None:
        raise WesmError(f"{payout} has not been approved, so there is nothing to remit.")
    facts: list[tuple[str, Value]] = [
        ("Paid on", local_day(payout.decided_at)),
        ("Reference", payout.reference),
        ("Asked for by", payout.requested_by.get_username()),
        ("Approved by", payout.decided_by),
    ]
    blocks = (Facts("", facts), payout_lines_table(payout))
    document = Document("Remittance list", str(payout), payout.reference, payout.decided_at, blocks)
    return save_document(document, folder, f"remittance-{payout.pk}", [suffix])


def payout_lines_table(payout: Payout, format_statement: Callable[[Statement], str] = str) -> Table:
    lines = payout.lines.select_related("statement__participant", "statement__issue__period")
    return payable_table("To be paid", {line.statement: line.amount for line in lines}, format_statement)


def payable_table(
    title: str, amounts: Mapping[Statement, Decimal], format_statement: Callable[[Statement], str]
) -> Table:
    columns = [Column("Member"), Column("Name", stretches=True), *map(Column, ("TIN", "Statement", "Period"))]
    columns.append(money("Amount"))
    rows: list[list[Value]] = [
        [who.code, who.name, who.tin, format_statement(each), each.issue.period.name, amount]
        for each, amount in sorted(amounts.items(), key=lambda row: (row[0].participant.code, row[0].number))
        for who in [each.participant]
    ]
    return Table(title, columns, rows, total_row(rows, columns))
