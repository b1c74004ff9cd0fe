"""A payout's remittance list: whom the bank is to pay, and how much."""

import csv
import io
from collections.abc import Callable, Mapping
from decimal import Decimal
from pathlib import Path

from settlement.accounts.models import Payout, PayoutLine
from settlement.accounts.payouts import reversed_lines
from settlement.billing.models import Statement
from wesm.core.calendar import local_day
from wesm.core.csv_tables import escape_formula
from wesm.core.errors import WesmError, comma_list
from wesm.documents.content import Column, Document, Facts, Table, Value, money, total_row
from wesm.documents.saving import save_document

CSV_COLUMNS = ("participant", "account_name", "bank", "account_number", "amount", "statement", "reference", "remark")


def write_remittance(payout: Payout, folder: Path, suffix: str) -> list[Path]:
    lines, decided_at = _lines_to_remit(payout), payout.decided_at
    assert decided_at
    facts: list[tuple[str, Value]] = [
        ("Paid on", local_day(decided_at)),
        ("Reference", payout.reference),
        ("Asked for by", payout.requested_by.get_username()),
        ("Approved by", payout.decided_by),
    ]
    left_out = [str(each.statement) for each in _lines_of(payout) if each not in lines]
    cautions = [f"The payments on {comma_list(left_out)} have been reversed or changed, and are left out."] * bool(
        left_out
    )
    blocks = (Facts("", facts), _lines_table(lines, str, set()))
    document = Document("Remittance list", str(payout), payout.reference, decided_at, blocks, cautions, landscape=True)
    return save_document(document, folder, f"remittance-{payout.pk}", [suffix])


def remittance_csv(payout: Payout) -> bytes:
    writer = csv.writer(text := io.StringIO())
    writer.writerow(CSV_COLUMNS)
    for line in _lines_to_remit(payout):
        member, payee = line.statement.participant, line.payee
        account = (escape_formula(payee.get(name, "")) for name in ("holder", "bank", "number"))
        writer.writerow([member.code, *account, line.amount, line.statement, payout.reference, payee.get("remark", "")])
    return text.getvalue().encode("utf-8-sig")


def payout_lines_table(payout: Payout, format_statement: Callable[[Statement], str]) -> Table:
    return _lines_table(_lines_of(payout), format_statement, reversed_lines(payout))


def _lines_of(payout: Payout) -> list[PayoutLine]:
    lines = payout.lines.select_related("statement__participant", "statement__issue__period")
    return list(lines.order_by("statement__participant__code", "statement__number"))


def _lines_to_remit(payout: Payout) -> list[PayoutLine]:
    if payout.status != Payout.Status.APPROVED:
        raise WesmError(f"{payout} has not been approved, so there is nothing to remit.")
    gone = reversed_lines(payout)
    if not (lines := [each for each in _lines_of(payout) if each.pk not in gone]):
        raise WesmError(f"The payments of {payout} have all been reversed, so there is nothing to remit.")
    return lines


def _lines_table(lines: list[PayoutLine], format_statement: Callable[[Statement], str], gone: set[int]) -> Table:
    columns = [Column("Member"), Column("Name", stretches=True), Column("TIN"), Column("Bank account", stretches=True)]
    columns += [Column("Remark", stretches=True), Column("Statement"), Column("Period"), money("Amount")]
    rows: list[list[Value]] = []
    for line in lines:
        statement, member = line.statement, line.statement.participant
        payee = {"name": member.name, "tin": member.tin, "remark": ""} | line.payee  # earlier releases kept none
        account = "{bank} {number}, {holder}".format(**payee) if "bank" in payee else ""
        remark = "Reversed or changed" if line.pk in gone else payee["remark"]
        what = [format_statement(statement), statement.issue.period.name]
        rows.append([member.code, payee["name"], payee["tin"], account, remark, *what, line.amount])
    return Table("To be paid", columns, rows, total_row(rows, columns))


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
