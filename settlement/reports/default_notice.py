"""The notice of default, and the table of a statement's interest that it shares with the pages."""

from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from settlement.accounts.balances import StatementBalance, statement_balance
from settlement.accounts.member_ledger import MemberLedger
from settlement.billing.drafts import operator_details_on
from settlement.billing.models import Statement
from settlement.reports.statements.main_document import address_lines
from wesm.core.calendar import local_day
from wesm.core.errors import WesmError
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
from wesm.documents.saving import safe_file_name, save_document
from wesm.registry.models import Participant

CONSEQUENCES = (
    "Interest is added for each day until what is overdue is paid. A payment covers a statement's total first, and "
    "then its interest. Until then the operator may draw on your security, and the members who are owed are paid short."
)


def write_default_notices(day: date, folder: Path, when: datetime, only: str | None = None) -> list[Path]:
    """Write a notice for each member that is overdue or owes interest at the end of the day, or for one."""
    if day > local_day(when):
        raise WesmError(f"{day} is in the future, so nobody is in default on it yet.")
    ledger = MemberLedger()
    overdue = ledger.demands(day)
    members = Participant.objects.filter(pk__in={ledger.bills[number].member for number in overdue})
    if not (members := members.filter(code__iexact=Participant.present_code(only)) if only else members):
        raise WesmError(f"{f'{only} has nothing' if only else 'Nothing is'} overdue at the end of {day}.")
    written = []
    for member in members:
        statements = Statement.objects.filter(number__in=overdue, participant=member).select_related("issue__period")
        notice = _notice_document(member, [statement_balance(each, day, ledger) for each in statements], when)
        written += save_document(notice, folder, f"notice-of-default-{safe_file_name(member.code)}-{day}", ["pdf"])
    return written


def interest_table(status: StatementBalance, title: str = "Interest", sign: int = 1) -> Table:
    columns = [Column("From", stretches=True), Column("To", stretches=True), Column("Days", 0), money("Overdue")]
    columns += [Column("Rate (% a year)", 4), Column("Days in a year", 0), Column("Interest (₱)", 6)]
    rows: list[list[Value]] = []
    for each in status.interest_days:
        overdue, interest = sign * each.overdue, sign * each.interest
        rows.append([each.first_day, each.last_day, each.days, overdue, each.percent, each.year_days, interest])
    total: list[Value] = ["Rounded", None, sum(each.days for each in status.interest_days), None, None, None]
    return Table(title, columns, rows, [*total, format_value(sign * status.interest, 2)], status.working)


def _notice_document(member: Participant, late: list[StatementBalance], when: datetime) -> Document:
    day, operator = late[0].day, operator_details_on(local_day(when))
    columns = [Column("Statement"), Column("Period"), Column("First due", stretches=True)]
    columns += map(money, ("Billed", "Paid", "Overdue", "Interest unpaid"))
    rows: list[list[Value]] = []
    for each in late:
        amounts = (-amount for amount in (each.billed, each.paid, each.overdue, each.unpaid_interest))
        rows.append([str(each.statement), each.statement.issue.period.name, each.instalments[0].due_on, *amounts])
    overdue, interest = (
        -sum((getattr(each, name) for each in late), Decimal(0)) for name in ("overdue", "unpaid_interest")
    )
    party = {name: getattr(member, name) for name in ("name", "address", "tin")}
    facts: list[tuple[str, Value]] = [
        ("Overdue", pesos(overdue)),
        ("Interest unpaid", pesos(interest)),
        ("To pay now", pesos(overdue + interest)),
        ("How to pay", operator.get("payment_instructions")),
        ("Whom to ask", operator.get("billing_contact")),
    ]
    blocks: list[Block] = [
        Parties([("To", address_lines(party, f"Member {member.code}")), ("From", address_lines(operator))]),
        Prose(
            "",
            [
                f"At the end of {format_value(day)}, you had not paid in full what had fallen due "
                "on the statements below, with its interest."
            ],
        ),
        Facts("", [fact for fact in facts if fact[1]]),
        Table("What is overdue", columns, rows, total_row(rows, columns)),
        *(interest_table(each, f"Interest on {each.statement}", -1) for each in late if each.interest),
        Prose("What follows", [CONSEQUENCES]),
    ]
    reference = f"Notice of default · {member.code} · {day}"
    return Document("Notice of default", f"As at the end of {format_value(day)}", reference, when, blocks)
