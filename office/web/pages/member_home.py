"""A member's Home: what waits for it, and its statements."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.utils import timezone

from office.access import Access
from office.models import Declaration
from office.web.blocks import Button, Buttons, Notice, Page
from office.web.inline import badge, link_to, statement_link, url
from office.web.tables import text_columns
from office.workflows.declarations.deciding import declarations_to_confirm
from settlement.accounts.member_ledger import MemberLedger
from settlement.billing.models import Issue, Statement
from settlement.billing.models.statements import statement_name
from settlement.queries.models import queries_with_unread_answers
from wesm.core.units import TOTAL, centavos_to_pesos, pesos
from wesm.documents.content import Table, Value, format_value, money
from wesm.registry.models import Participant

REJECTIONS_SHOWN_FOR = timedelta(days=14)
WaitingRow = list[Value]  # what it is, as a link, and by when


def member_home(access: Access, member: Participant) -> Page:
    ledger, today, statements = MemberLedger(), timezone.localdate(), list(access.statements())
    to_pay, to_read = _payment_rows(access, member, ledger, today), _reading_rows(member, statements, today)
    waiting = [*to_pay, *_declaration_rows(access), *to_read]
    buttons = [Button("Submit offers or BCQs", url("upload"), primary=True), Button("NSS reports", url("reports"))]
    table = Table("Waiting for you", text_columns("What", "By"), waiting)
    to_do = table if waiting else Notice("Nothing waits for you.", "good")
    return Page(member.name, [to_do, Buttons(buttons), _statements_table(access, member, statements, ledger, today)])


def _payment_rows(access: Access, member: Participant, ledger: MemberLedger, today: date) -> Iterator[WaitingRow]:
    for call in access.margin_calls().filter(closed_on=None):
        yield [link_to(f"{call}: lodge more security, or pay what you owe", "cover", member.pk), call.due_on]
    for bill in (each for each in ledger.bills.values() if each.member == member.pk and each.total < 0):
        unpaid, name = bill.unpaid_instalments(today), statement_name(bill.number)
        if overdue := sum(amount for due, amount in unpaid if due < today):
            yield [link_to(f"Pay {pesos(TOTAL.decimal(-overdue))} on {name}", "account", member.pk), badge("overdue")]
        for due, amount in [each for each in unpaid if each[0] >= today][:1]:
            yield [link_to(f"Pay {pesos(TOTAL.decimal(-amount))} on {name}", "statement", bill.number), due]
        if not unpaid and (interest := ledger.balance_of(bill, today).outstanding) < 0:
            what = f"Pay {pesos(TOTAL.decimal(-interest))} of interest on {name}"
            yield [link_to(what, "interest", bill.number), None]


def _declaration_rows(access: Access) -> Iterator[WaitingRow]:
    for each in declarations_to_confirm(access):
        what = f"Confirm or reject BCQ declaration {each.pk}, from {each.seller}"
        yield [link_to(what, "declaration", each.pk), None]
    recent = access.declarations().filter(decided_at__gt=timezone.now() - REJECTIONS_SHOWN_FOR)
    rejected = recent.filter(status=Declaration.Status.REJECTED)
    for each in (each for each in rejected if each.seller.code in access.decides_for(each)):
        yield [link_to(f"{each.buyer} rejected your BCQ declaration {each.pk}", "declaration", each.pk), None]


def _reading_rows(member: Participant, statements: list[Statement], today: date) -> Iterator[WaitingRow]:
    for query in queries_with_unread_answers(member):
        yield [link_to(f"Read the answer to your query {query}", "query", query.pk), None]
    for each in {each.issue.period_id: each for each in statements}.values():  # each period's latest
        if each.issue.query_by and each.issue.query_by >= today:
            what = f"Check your preliminary statement for {each.issue.period}, and raise any query"
            yield [link_to(what, "statement", each.number), format_value(each.issue.query_by)]


def _statements_table(
    access: Access, member: Participant, statements: list[Statement], ledger: MemberLedger, today: date
) -> Table:
    by_issue = {each.issue_id: each for each in statements}

    def row(issue: Issue) -> list[Value]:
        heading: list[Value] = [issue.period.name, issue.get_stage_display(), issue.dated]
        if (statement := by_issue.get(issue.pk)) is None:  # it is billed through another member
            amounts = link_to("Your amounts", "amounts", issue.run_id, issue.period.name, member.pk)
            return [amounts, *heading, None, None, None]
        balance = ledger.balance_of(ledger.bills[statement.number], today)
        paid_and_open = centavos_to_pesos(balance.paid, balance.outstanding) if issue.due_days else [None, None]
        return [statement_link(statement), *heading, statement.amount, *paid_and_open]

    columns = [*text_columns("Statement", "Period", "Stage", "Dated"), *map(money, ("Amount", "Paid", "Open"))]
    rows = [row(issue) for issue in access.issues().order_by("-pk")]
    return Table("Statements", columns, rows, note="A positive amount is paid to you.")
