"""Members' accounts: balances and ageing, one account's movements, and a statement's interest."""

from datetime import date
from decimal import Decimal
from typing import cast

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, anyone, may_record_payments, staff, staff_or_member
from office.web.blocks import (
    Button,
    Buttons,
    FormBlock,
    Notice,
    Page,
    Pager,
    Rows,
    filter_block,
    statement_link,
    text_columns,
    to,
    url,
)
from office.web.forms import DayForm, JournalForm
from office.web.payment_admin import PAID, RECEIVED
from office.web.views import cleaned, csv_download, file_download, page
from settlement.accounts import exports
from settlement.accounts.book import Balance, Book
from settlement.accounts.models import BankLine, MarginCall, Payout
from settlement.accounts.payment_warnings import payments_to_review
from settlement.accounts.standing import movements, standing
from settlement.billing.models import Stage, Statement
from settlement.billing.models.statements import statement_name
from settlement.reports.default_notice import interest_table
from settlement.reports.report_files import default_notice_file
from wesm.core.errors import pluralize
from wesm.core.units import TOTAL, centavos_to_pesos, pesos
from wesm.documents.content import Column, Facts, Prose, Table, Value, format_value, money, total_row
from wesm.registry.models import Participant

SIGNS = "A negative amount is owed by the member, and a positive one to it."
AGEING = ("Not due", "1–30 days", "31–60 days", "61–90 days", "Over 90 days", "Interest and credit", "Outstanding")


@page(staff_or_member)
def accounts(request: HttpRequest, access: Access) -> Page | str:
    if access.member and not access.reads_all:
        return url("account", access.member.pk)
    form, book = DayForm.of(request), Book()
    day, codes = form.chosen, dict(Participant.objects.values_list("pk", "code"))
    aged, balances = book.ageing(day), book.balances(day)
    columns = [Column("Member"), *map(money, AGEING)]
    rows: Rows = [
        [
            to(codes[member], "account", member, day=day),
            *(amount or None for amount in centavos_to_pesos(*exports.ageing_row(aged[member], own))[:-1]),
            TOTAL.decimal(own.outstanding),
        ]
        for member, own in sorted(balances.items(), key=lambda each: (each[1].overdue, codes[each[0]]))
    ]
    sides = [
        total_row([row for row in rows if sign * cast(Decimal, row[-1]) > 0], columns, name)
        for name, sign in (("Owed by members", -1), ("Owed to members", 1))
    ]
    recording = [Button("Record a payment", url("admin:billing_payment_add"), primary=True)]
    blocks = [
        _to_review(),
        filter_block(form),
        Buttons(recording) if may_record_payments(access) else None,
        Table("In all", [Column(""), *columns[1:]], sides, note=SIGNS),
        Table("By member", columns, rows, note="The most overdue stand first."),
        FormBlock(JournalForm(), "Download", "The journal, for the general ledger", "get", url("journal")),
    ]
    return Page(f"Accounts at the end of {format_value(day)}", blocks)


def _to_review() -> Table | None:
    rows: Rows = [
        [to(each, "admin:billing_payment_change", each.pk), each.reference, each.amount, cause]
        for each, cause in payments_to_review(timezone.localdate())
    ]
    columns = [Column("Payment"), Column("Reference"), money("Amount"), Column("What is wrong")]
    note = "These were recorded before payments were checked. Each counts until you correct or delete it."
    return Table("Payments to review", columns, rows, note=note) if rows else None


@page(staff)
def journal(request: HttpRequest, access: Access) -> HttpResponseBase:
    span = cleaned(JournalForm(request.GET))["span"]
    return csv_download(f"journal-{span.first_day}-to-{span.last_day}.csv", [exports.journal(span)])


@page(anyone)
def account(request: HttpRequest, access: Access, number: int) -> Page:
    member, form, book = get_object_or_404(access.account_holders(), pk=number), DayForm.of(request), Book()
    day = form.chosen
    own = book.balances(day, [number]).get(number, Balance())
    ageing = centavos_to_pesos(*exports.ageing_row(book.ageing(day)[number], own))
    pager = Pager.of(request, movements(number, day, book)[::-1])
    rows: Rows = [
        [
            each.day,
            to(each.what, "admin:billing_payment_change", each.payment)
            if each.payment and access.reads_all
            else each.what,
            to(statement_name(each.statement), "statement", each.statement),
            *(each.reference, each.amount, each.balance),
        ]
        for each in pager.part
    ]
    columns = [*text_columns("Day", "What", "Statement", "Reference"), money("Amount"), money("Balance")]
    buttons = [Button("Credit cover", url("cover", number))]
    if own.overdue and day <= timezone.localdate():
        buttons.insert(0, Button("Notice of default", url("default-notice", number, day=day)))
    indirect = f"{member} is billed through {member.billed_through}, whose account carries its amounts."
    blocks = [
        Notice(indirect, "plain") if member.billed_through else None,
        filter_block(form),
        Table(f"At the end of {format_value(day)}", [*map(money, AGEING)], [ageing], note=SIGNS),
        Buttons(buttons),
        _open_statements(access, number, book, day),
        Table("Movements, latest first", columns, rows),
        pager,
    ]
    return Page(f"Account of {member.name}", blocks, [to("Accounts", "accounts")] if access.reads_all else [])


def _open_statements(access: Access, member: int, book: Book, day: date) -> Table:
    statements = access.statements().filter(participant=member, issue__dated__lte=day)
    columns = [*text_columns("Statement", "Period", "Due"), *map(money, ("Billed", "Interest", "Paid", "Open"))]
    recording = may_record_payments(access)
    rows: Rows = []
    for each in statements.exclude(issue__stage=Stage.PRELIMINARY):
        bill = book.bills[each.number]
        if (own := book.balance_of(bill, day)).outstanding:
            due = next((due for due, _ in bill.unpaid_instalments(day)), None)
            billed, interest, paid, left = centavos_to_pesos(own.billed, own.interest, own.paid, own.outstanding)
            explained = to(format_value(interest, 2), "interest", each.number, day=day) if interest else None
            row = [statement_link(each), each.issue.period.name, due, billed, explained, paid, left]
            query = {"statement": each.pk, "direction": PAID if left > 0 else RECEIVED}
            rows.append([*row, *[to("Record", "admin:billing_payment_add", **query)] * recording])
    return Table("Open statements", [*columns, *[Column("Payment")] * recording], rows)


@page(anyone)
def default_notice(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    member = get_object_or_404(access.account_holders(), pk=number)
    return file_download(*default_notice_file(member, DayForm.of(request).chosen, timezone.now()))


@page(anyone)
def interest(request: HttpRequest, access: Access, number: int) -> Page:
    found, form = get_object_or_404(access.statements(), number=number), DayForm.of(request)
    own = standing(found, form.chosen)
    instalments = [[each.due_on, each.amount] for each in own.instalments]
    blocks = [
        filter_block(form),
        Facts("", [(name.capitalize(), pesos(getattr(own, name))) for name in exports.BALANCE]),
        interest_table(own) if own.interest_days else Prose("Interest", [own.working]),
        Table("Falls due", [Column("Day"), money("Amount")], instalments),  # type: ignore[arg-type]
    ]
    trail = [to("Account", "account", found.participant_id), to(f"Statement {found}", "statement", number)]
    return Page(f"Interest on {found}", blocks, trail)


def standing_of(statement: Statement) -> Table:
    """Return the block of a statement's page that says what is paid and open today."""
    own = standing(statement, timezone.localdate())
    explained = to(format_value(own.interest, 2), "interest", statement.number)
    row: list[Value] = [own.billed, explained, own.paid, own.outstanding, own.overdue]
    columns = [*map(money, ("Billed", "Interest", "Paid", "Open", "Overdue"))]
    account_link = to("The whole account", "account", statement.participant_id)
    return Table("Paid and open today", columns, [row], note=account_link)


def cash_at_a_glance(today: date) -> Table:
    """Return the table on the staff's Home of what is paid and open."""
    book = Book()
    balances = book.balances(today).values()
    figures = {
        "Paid by members": -sum(bill.paid(today) for bill in book.bills.values() if bill.total <= 0),
        "Open, from members": -sum(min(each.outstanding, 0) for each in balances),
        "Overdue": -sum(each.overdue for each in balances),
        "Paid to members": sum(bill.paid(today) for bill in book.bills.values() if bill.total > 0),
        "Open, to members": sum(max(each.outstanding, 0) for each in balances),
        "May be paid out": sum(book.payable(today).values()),
    }
    row: list[Value] = [
        to(format_value(TOTAL.decimal(amount), 2), "payouts" if name == "May be paid out" else "accounts")
        for name, amount in figures.items()
    ]
    return Table("Cash today", [*map(money, figures)], [row])


def cash_waiting(today: date) -> list[str]:
    """Return a link to each matter of cash or credit that waits for staff."""
    waiting = [to(f"{each} waits for approval.", "payout", each.pk) for each in Payout.objects.filter(status="waiting")]
    if calls := MarginCall.objects.filter(closed_on=None).count():
        waiting.append(to(f"{pluralize(calls, 'margin call')} open.", "credit"))
    if lines := BankLine.objects.waiting().count():
        waiting.append(to(f"{pluralize(lines, 'bank line')} to match.", "bank"))
    if unchecked := len(payments_to_review(today)):
        waiting.append(to(f"{pluralize(unchecked, 'payment')} to review.", "accounts"))
    return waiting
