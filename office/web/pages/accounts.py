"""Members' accounts: balances and ageing, one account's movements, and a statement's interest."""

from datetime import date
from decimal import Decimal
from typing import cast

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, anyone, is_staff, is_staff_or_member, may_record_payments
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, Pager, filter_block
from office.web.forms import DayForm, JournalForm
from office.web.inline import link_to, record_link, statement_link, url
from office.web.payment_admin import PAID, RECEIVED
from office.web.tables import Rows, text_columns
from office.web.views import csv_download, file_download, page, valid_data
from settlement.accounts import exports
from settlement.accounts.balances import account_movements, statement_balance
from settlement.accounts.member_ledger import Balance, MemberLedger
from settlement.accounts.models import BankLine, MarginCall, Payout
from settlement.accounts.payment_warnings import payments_to_review
from settlement.billing.models import Stage, Statement
from settlement.billing.models.statements import statement_name
from settlement.reports.default_notice import interest_table
from settlement.reports.report_files import default_notice_file
from wesm.core.errors import pluralize
from wesm.core.units import TOTAL, centavos_to_pesos, pesos
from wesm.documents.content import Column, Facts, Prose, Table, Value, format_value, money, total_row
from wesm.registry.models import Participant

SIGN_NOTE = "A negative amount is owed by the member, and a positive one to it."
_AGES = ("Not due", "1–30 days", "31–60 days", "61–90 days", "Over 90 days")
AGEING_COLUMNS = [money(title) for title in (*_AGES, "Interest and credit", "Outstanding")]


@page(is_staff_or_member)
def accounts_page(request: HttpRequest, access: Access) -> Page | str:
    if access.member and not access.reads_all:
        return url("account", access.member.pk)
    form, ledger = DayForm.from_request(request), MemberLedger()
    day, codes = form.chosen_day, dict(Participant.objects.values_list("pk", "code"))
    aged, balances = ledger.ageing(day), ledger.balances(day)
    columns = [Column("Member"), *AGEING_COLUMNS]
    rows: Rows = []
    for member, balance in sorted(balances.items(), key=lambda each: (each[1].overdue, codes[each[0]])):
        *by_age, _ = centavos_to_pesos(*exports.ageing_row(aged[member], balance))
        name = link_to(codes[member], "account", member, day=day)
        rows.append([name, *(amount or None for amount in by_age), TOTAL.decimal(balance.outstanding)])
    sides = [
        total_row([row for row in rows if sign * cast(Decimal, row[-1]) > 0], columns, name)
        for name, sign in (("Owed by members", -1), ("Owed to members", 1))
    ]
    buttons = [Button("Record a payment", url("admin:billing_payment_add"), primary=True)]
    blocks = [
        _payments_to_review_table(),
        filter_block(form),
        Buttons(buttons) if may_record_payments(access) else None,
        Table("In all", [Column(""), *columns[1:]], sides, note=SIGN_NOTE),
        Table("By member", columns, rows, note="The most overdue stand first."),
        FormBlock(JournalForm(), "Download", "The journal, for the general ledger", "get", url("journal")),
    ]
    return Page(f"Accounts at the end of {format_value(day)}", blocks)


def _payments_to_review_table() -> Table | None:
    rows: Rows = [
        [record_link(each, "admin:billing_payment_change"), each.reference, each.amount, cause]
        for each, cause in payments_to_review(timezone.localdate())
    ]
    columns = [Column("Payment"), Column("Reference"), money("Amount"), Column("What is wrong")]
    note = "These were recorded before payments were checked. Each counts until you correct or delete it."
    return Table("Payments to review", columns, rows, note=note) if rows else None


@page(is_staff)
def download_journal(request: HttpRequest, access: Access) -> HttpResponseBase:
    span = valid_data(JournalForm(request.GET))["span"]
    return csv_download(f"journal-{span.first_day}-to-{span.last_day}.csv", [exports.journal(span)])


@page(anyone)
def account_page(request: HttpRequest, access: Access, number: int) -> Page:
    member, form, ledger = (
        get_object_or_404(access.account_holders(), pk=number),
        DayForm.from_request(request),
        MemberLedger(),
    )
    day = form.chosen_day
    balance = ledger.balances(day, [number]).get(number, Balance())
    ageing = centavos_to_pesos(*exports.ageing_row(ledger.ageing(day)[number], balance))
    pager = Pager.from_request(request, account_movements(number, day, ledger)[::-1])
    rows: Rows = []
    for each in pager.page:
        is_linked = each.payment and access.reads_all
        what = link_to(each.what, "admin:billing_payment_change", each.payment) if is_linked else each.what
        statement = link_to(statement_name(each.statement), "statement", each.statement)
        rows.append([each.day, what, statement, each.reference, each.amount, each.balance])
    columns = [*text_columns("Day", "What", "Statement", "Reference"), money("Amount"), money("Balance")]
    buttons = [Button("Credit cover", url("cover", number))]
    if balance.overdue and day <= timezone.localdate():
        buttons.insert(0, Button("Notice of default", url("default-notice", number, day=day)))
    indirect = f"{member} is billed through {member.billed_through}, whose account carries its amounts."
    blocks = [
        Notice(indirect, "plain") if member.billed_through else None,
        filter_block(form),
        Table(f"At the end of {format_value(day)}", AGEING_COLUMNS, [ageing], note=SIGN_NOTE),
        Buttons(buttons),
        _open_statements_table(access, number, ledger, day),
        Table("Movements, latest first", columns, rows),
        pager,
    ]
    return Page(f"Account of {member.name}", blocks, [link_to("Accounts", "accounts")] if access.reads_all else [])


def _open_statements_table(access: Access, member: int, ledger: MemberLedger, day: date) -> Table:
    statements = access.statements().filter(participant=member, issue__dated__lte=day)
    columns = [*text_columns("Statement", "Period", "Due"), *map(money, ("Billed", "Interest", "Paid", "Open"))]
    may_record = may_record_payments(access)
    rows: Rows = []
    for each in statements.exclude(issue__stage=Stage.PRELIMINARY):
        bill = ledger.bills[each.number]
        if (balance := ledger.balance_of(bill, day)).outstanding:
            due = next((due for due, _ in bill.unpaid_instalments(day)), None)
            amounts = balance.billed, balance.interest, balance.paid, balance.outstanding
            billed, interest, paid, unpaid = centavos_to_pesos(*amounts)
            interest_link = link_to(format_value(interest, 2), "interest", each.number, day=day) if interest else None
            row = [statement_link(each), each.issue.period.name, due, billed, interest_link, paid, unpaid]
            query = {"statement": each.pk, "direction": PAID if unpaid > 0 else RECEIVED}
            rows.append([*row, *[link_to("Record", "admin:billing_payment_add", **query)] * may_record])
    return Table("Open statements", [*columns, *[Column("Payment")] * may_record], rows)


@page(anyone)
def download_default_notice(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    member = get_object_or_404(access.account_holders(), pk=number)
    return file_download(*default_notice_file(member, DayForm.from_request(request).chosen_day, timezone.now()))


@page(anyone)
def interest_page(request: HttpRequest, access: Access, number: int) -> Page:
    statement, form = get_object_or_404(access.statements(), number=number), DayForm.from_request(request)
    balance = statement_balance(statement, form.chosen_day)
    instalments = [[each.due_on, each.amount] for each in balance.instalments]
    blocks = [
        filter_block(form),
        Facts("", [(name.capitalize(), pesos(getattr(balance, name))) for name in exports.BALANCE_COLUMNS]),
        interest_table(balance) if balance.interest_days else Prose("Interest", [balance.working]),
        Table("Falls due", [Column("Day"), money("Amount")], instalments),  # type: ignore[arg-type]
    ]
    account_link = link_to("Account", "account", statement.participant_id)
    breadcrumbs = [account_link, link_to(f"Statement {statement}", "statement", number)]
    return Page(f"Interest on {statement}", blocks, breadcrumbs)


def payment_status_table(statement: Statement) -> Table:
    """Return the block of a statement's page that says what is paid and open today."""
    balance = statement_balance(statement, timezone.localdate())
    interest_link = link_to(format_value(balance.interest, 2), "interest", statement.number)
    row: list[Value] = [balance.billed, interest_link, balance.paid, balance.outstanding, balance.overdue]
    columns = [*map(money, ("Billed", "Interest", "Paid", "Open", "Overdue"))]
    account_link = link_to("The whole account", "account", statement.participant_id)
    return Table("Paid and open today", columns, [row], note=account_link)


def cash_summary_table(today: date) -> Table:
    """Return the table on the staff's Home of what is paid and open."""
    ledger = MemberLedger()
    balances = ledger.balances(today).values()
    figures = {
        "Paid by members": -sum(bill.paid(today) for bill in ledger.bills.values() if bill.total <= 0),
        "Open, from members": -sum(min(each.outstanding, 0) for each in balances),
        "Overdue": -sum(each.overdue for each in balances),
        "Paid to members": sum(bill.paid(today) for bill in ledger.bills.values() if bill.total > 0),
        "Open, to members": sum(max(each.outstanding, 0) for each in balances),
        "May be paid out": sum(ledger.payable(today).values()),
    }
    row: list[Value] = [
        link_to(format_value(TOTAL.decimal(amount), 2), "payouts" if name == "May be paid out" else "accounts")
        for name, amount in figures.items()
    ]
    return Table("Cash today", [*map(money, figures)], [row])


def pending_cash_links(today: date) -> list[str]:
    """Return a link to each matter of cash or credit that waits for staff."""
    payouts = Payout.objects.filter(status="waiting")
    waiting = [link_to(f"{each} waits for approval.", "payout", each.pk) for each in payouts]
    if calls := MarginCall.objects.filter(closed_on=None).count():
        waiting.append(link_to(f"{pluralize(calls, 'margin call')} open.", "credit"))
    if lines := BankLine.objects.waiting().count():
        waiting.append(link_to(f"{pluralize(lines, 'bank line')} to match.", "bank"))
    if unchecked := len(payments_to_review(today)):
        waiting.append(link_to(f"{pluralize(unchecked, 'payment')} to review.", "accounts"))
    return waiting
