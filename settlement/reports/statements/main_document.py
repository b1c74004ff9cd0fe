"""A statement's document: what its PDF shows, and the first sheets of its workbook."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import polars as pl

from settlement.accounts.models import BroughtForward
from settlement.billing.allocations import Allocations
from settlement.billing.models import Issue, Stage, Statement, StatementItem
from settlement.reports.statements.charges import (
    changes_table,
    charges_table,
    claims_table,
    manual_adjustments_table,
    members_table,
    vat_table,
)
from settlement.reports.statements.energy import ByResource, energy_table, resources_table
from settlement.reports.statements.payment_details import account_table, instalments_table, payment_facts
from settlement.reports.statements.reserves import reserves_table
from settlement.rules.operator_accounts import OPERATOR_ACCOUNTS
from wesm.core.units import pesos
from wesm.documents.content import (
    Block,
    Column,
    Document,
    Facts,
    Parties,
    Prose,
    Table,
    Value,
    format_value,
    money,
    total_row,
)
from wesm.registry.catalogue import NOT_STATED

DRAFT_NOTICE = "This is a draft. It has not been issued, and nothing is due on it."
PRELIMINARY_NOTICE = "Nothing is due on a preliminary statement. The final statement will replace it."


@dataclass(frozen=True)
class IssueData:
    """The data that all of an issue's statements share."""

    issue: Issue
    resources: ByResource
    reserves: pl.DataFrame
    allocations: Allocations
    brought_forward: Mapping[int, BroughtForward]  # by the statement's key
    claims: Sequence[dict[str, Any]]
    payable_to_members: Decimal
    payable_by_members: Decimal


def statement_document(statement: Statement, items: Sequence[StatementItem], shared: IssueData) -> Document:
    issue = shared.issue
    amounts = [
        vat_table(statement, shared.allocations.vat_sums[statement.party["code"]]),
        instalments_table(statement, issue),
        account_table(statement, shared.brought_forward.get(statement.pk)),
    ]
    paying = payment_facts(statement, issue)
    details = [
        energy_table(statement.members, shared.resources),
        reserves_table(statement.members, shared.reserves),
        members_table(statement, items),
        changes_table(statement),
        claims_table(statement.members, shared.claims),
        manual_adjustments_table(statement),
    ]
    blocks: list[Block] = [
        Parties(
            [
                (
                    "To",
                    address_lines(statement.party, f"Member {member_code(statement)}, VAT {statement.party['vat']}"),
                ),
                ("From", address_lines(issue.operator)),
            ]
        ),
        Facts("", list(statement_facts(statement, issue))),
        charges_table(items, issue),
        *(table for table in amounts if table.rows),
        *([paying] if paying.items else []),
        *([Prose("Notice", issue.notice.splitlines())] if issue.notice else []),
        *(table for table in details if table.rows),
        resources_table(statement.members, shared.resources),
        _proof_of_balance(shared),
    ]
    status = [DRAFT_NOTICE] if not issue.pk else [PRELIMINARY_NOTICE] if issue.stage == Stage.PRELIMINARY else []
    return Document(
        f"{issue.get_stage_display() if issue.pk else 'Draft'} statement",
        f"Billing period {issue.period}",
        f"{statement} · {statement.party['code']} · {issue.period} · {issue.run}",
        issue.issued_at,
        blocks,
        [*status, *issue.cautions],
    )


def member_code(statement: Statement) -> str:
    """Return the member's code, with the one that it had on issue if that was corrected since."""
    party = statement.party
    return party["code"] + (f", issued as {party['issued_as']}" if "issued_as" in party else "")


def address_lines(party: Mapping[str, str], *more: str) -> list[str]:
    stated = {name: text for name, text in party.items() if text and text != NOT_STATED}
    tin = [f"TIN {party['tin']}"] if "tin" in stated else []
    return [party["name"], *stated.get("address", "").splitlines(), *tin, *more]


def statement_facts(statement: Statement, issue: Issue) -> Iterator[tuple[str, Value]]:
    span, owed = issue.period.span, statement.amount >= 0
    yield "Trading days", f"{format_value(span.first_day)} to {format_value(span.last_day)}"
    if issue.pk:
        yield "Statement", f"{statement}, issue {issue.sequence} of the period"
        yield "Statement date", issue.dated
        yield "Issued", issue.issued_at
    if issue.why:
        yield "Reason for this issue", issue.why
    yield "Payable to the member" if owed else "Payable by the member", pesos(abs(statement.amount))
    if issue.pk and issue.query_by:
        yield "Queries by", issue.query_by
    elif issue.pk and statement.amount and len(issue.due_days) > 1:
        first_due = format_value(issue.pay_by if owed else issue.collect_by)
        yield "Due", f"In {len(issue.due_days)} instalments, from {first_due}"
    elif issue.pk and statement.amount:
        yield "Due on", issue.pay_by if owed else issue.collect_by


def _proof_of_balance(shared: IssueData) -> Table:
    issue, columns = shared.issue, [Column("Account", stretches=True), money("Amount")]
    rows: list[list[Value]] = [
        ["Payable to members", shared.payable_to_members],
        ["Payable by members", shared.payable_by_members],
    ]
    rows += [[f"Operator's {each.label.lower()} account", issue.accounts[each.name]] for each in OPERATOR_ACCOUNTS]
    note = "All the statements of this issue, with the operator's accounts, add up to zero."
    return Table("Proof of balance", columns, rows, total_row(rows, columns, "Balance"), note)
