"""What a statement says about paying: its instalments, the member's account, how to pay and whom to ask."""

from collections.abc import Iterable

from settlement.accounts.models import BroughtForward
from settlement.billing.models import Issue, Stage, Statement
from settlement.rules.receivables import split_into_instalments
from wesm.core.units import TOTAL
from wesm.documents.content import Column, Facts, Table, Value, format_value, money, total_row


def instalments_table(statement: Statement, issue: Issue) -> Table:
    """Return the instalments. It has no rows if all falls due at once."""
    owed, rows = statement.amount > 0, list[list[Value]]()
    if statement.amount and (count := len(issue.due_days)) > 1:
        parts = zip(issue.due_days, split_into_instalments(TOTAL.scaled(statement.amount), count), strict=True)
        rows += [[f"{number} of {count}", day, TOTAL.decimal(part)] for number, (day, part) in enumerate(parts, 1)]
    columns = [Column("Instalment"), Column("Due from buyers on" if owed else "Due on"), money("Amount")]
    note = "Each is paid out as it is collected." if owed else ""
    return Table("Instalments", columns, rows, total_row(rows, columns), note)


def brought_forward_by_statement(statements: Iterable[Statement]) -> dict[int, BroughtForward]:
    """Return the account that each statement kept, by its key. Only final statements and adjustments keep one."""
    records = BroughtForward.objects.filter(statement__in=[each.pk for each in statements if each.pk])
    return {each.pk: each for each in records.select_related("previous__issue")}


def account_table(statement: Statement, record: BroughtForward | None) -> Table:
    """Return the member's account from its previous statement to this one. It has no rows if none was kept."""
    columns, rows = [Column("Entry", stretches=True), money("Amount")], list[list[Value]]()
    if record:
        last = record.previous
        source = f", on {last} of {format_value(last.issue.dated)}" if last else ""
        rows.append([f"Previous balance{source}", record.previous_balance])
        if record.billed_since:
            rows.append(["Other statements since", record.billed_since])
        whose = " to the member" if record.paid_since > 0 else " by the member" if record.paid_since else ""
        rows += [
            [f"Payments{whose} since", -record.paid_since],
            ["Interest since", record.interest_since],
            ["This statement", statement.amount],
        ]
    balance = record.balance + statement.amount if record else 0
    whom = ", payable to the member" if balance > 0 else ", payable by the member" if balance else ""
    return Table("Account at the statement date", columns, rows, [f"Balance carried forward{whom}", balance])


def payment_facts(statement: Statement, issue: Issue) -> Facts:
    """Return what the operator had stated on issue. Where nothing is due, it only says whom to ask."""
    facts: list[tuple[str, Value]] = []
    if issue.pk and issue.stage != Stage.PRELIMINARY and (how := issue.operator.get("payment_instructions")):
        facts.append(("How to pay", how))
        if statement.amount < 0:
            facts.append(("Reference to quote", str(statement)))
    title = "Payment and queries" if facts else "Queries"
    if contact := issue.operator.get("billing_contact"):
        facts.append(("Whom to ask", contact))
    return Facts(title, facts)
