"""Members' accounts: balances and ageing, one account's movements, and a statement's interest."""

from collections import Counter
from dataclasses import replace
from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, anyone, is_staff_or_member, may_record_payments, may_send_notices
from office.web.blocks import Button, Buttons, Notice, Page, Pager, filter_block
from office.web.forms import DayForm
from office.web.inline import link_to, record_link, statement_link, url
from office.web.payment_admin import PAID, RECEIVED
from office.web.tables import Rows, text_columns
from office.web.views import action, file_download, page, valid_data
from office.workflows.default_notices import send_default_notice
from settlement.accounts import exports
from settlement.accounts.balances import account_movements, statement_balance
from settlement.accounts.issue_ledger import AGE_BANDS, REST, Balance
from settlement.accounts.member_ledger import MemberLedger
from settlement.accounts.payable import by_statement
from settlement.accounts.payment_warnings import payments_to_review
from settlement.billing.models import Stage, Statement
from settlement.billing.models.statements import statement_name
from settlement.reports.default_notice import interest_table
from settlement.reports.remittance import payable_table
from settlement.reports.report_files import default_notice_file
from wesm.core.units import TOTAL, centavos_to_pesos, pesos
from wesm.documents.content import Column, Facts, Prose, Table, Value, format_value, money
from wesm.registry.models import Participant

MAX_RECOVERIES_LISTED = 100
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
    columns, demanded = [Column("Member"), *AGEING_COLUMNS], Counter[int]()
    for number, amount in ledger.demands(day).items():
        demanded[ledger.bills[number].member] += amount
    rows: Rows = []
    for member, balance in sorted(balances.items(), key=lambda each: (demanded[each[0]], codes[each[0]])):
        *by_age, _ = centavos_to_pesos(*exports.ageing_row(aged[member], balance))
        name = link_to(codes[member], "account", member, day=day)
        rows.append([name, *(amount or None for amount in by_age), TOTAL.decimal(balance.outstanding)])
    sides: Rows = [
        [name, *centavos_to_pesos(*(amounts[age] for age in (*AGE_BANDS, REST)), amounts.total())]
        for name, amounts in zip(("Owed by members", "Owed to members"), ledger.owed_each_way(day), strict=True)
    ]
    buttons = [Button("Record a payment", url("admin:billing_payment_add"), primary=True)]
    blocks = [
        _payments_to_review_table(ledger),
        filter_block(form),
        Buttons(buttons) if may_record_payments(access) else None,
        Table(
            "In all", [Column(""), *columns[1:]], sides, note=f"{SIGN_NOTE} No statement is set off against another."
        ),
        _recoveries_table(ledger.recoverable(day)),
        Table("By member", columns, rows, note="The most overdue stand first."),
    ]
    return Page(f"Accounts at the end of {format_value(day)}", blocks)


def _payments_to_review_table(ledger: MemberLedger) -> Table | None:
    rows: Rows = [
        [record_link(each, "admin:billing_payment_change"), each.reference, each.amount, cause]
        for each, cause in payments_to_review(ledger, timezone.localdate())
    ]
    columns = [Column("Payment"), Column("Reference"), money("Amount"), Column("What is wrong")]
    note = "These were recorded before payments were checked. Each counts until you correct or delete it."
    return Table("Payments to review", columns, rows, note=note) if rows else None


def _recoveries_table(centavos: dict[int, int]) -> Table | None:
    if not centavos:
        return None
    largest = dict(Counter(centavos).most_common(MAX_RECOVERIES_LISTED))
    note = "This was paid out beyond what has been collected. Record its return as a refund."
    if len(largest) < len(centavos):
        total = pesos(TOTAL.decimal(sum(centavos.values())))
        note += (
            f" These are the largest of {len(centavos):,}, which come to {total}. The table recoveries has them all."
        )
    return replace(payable_table("To be recovered", by_statement(largest), statement_link), note=note)


def _sent_notices_table(access: Access, member: int) -> Table | None:
    rows: Rows = [
        [record_link(each, "sent-notice"), each.day, each.amount, each.sent_at, each.sent_to]
        for each in access.default_notices().filter(participant=member)
    ]
    columns = [*text_columns("Notice", "As at"), money("Demanded"), *text_columns("Sent", "To")]
    return Table("Notices sent", columns, rows) if rows else None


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
    if day <= timezone.localdate() and any(ledger.bills[each].member == number for each in ledger.demands(day)):
        question = f"This mails the notice to the users of {member}, and keeps a copy. Go ahead?"
        sending = Button("Send the notice", url("send-notice", number), {"day": str(day)}, question=question)
        buttons[:0] = [
            Button("Notice of default", url("default-notice", number, day=day)),
            *[sending] * may_send_notices(access),
        ]
    recoverable = {
        each: amount for each, amount in ledger.recoverable(day).items() if ledger.bills[each].member == number
    }
    indirect = f"{member} is billed through {member.billed_through}, whose account carries its amounts."
    blocks = [
        Notice(indirect, "plain") if member.billed_through else None,
        filter_block(form),
        Table(f"At the end of {format_value(day)}", AGEING_COLUMNS, [ageing], note=SIGN_NOTE),
        Buttons(buttons),
        _recoveries_table(recoverable),
        _open_statements_table(access, number, ledger, day),
        _sent_notices_table(access, number),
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


@action(may_send_notices)
def send_notice(request: HttpRequest, access: Access, number: int) -> str:
    member, day = get_object_or_404(access.account_holders(), pk=number), valid_data(DayForm(request.POST))["day"]
    notice = send_default_notice(member, day, access.user.get_username(), timezone.now())
    messages.success(request, f"{notice} goes to {notice.sent_to}.")
    return url("account", number, day=day)


@page(anyone)
def download_sent_notice(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    notice = get_object_or_404(access.default_notices(), pk=number)
    return file_download(notice.file_name, bytes(notice.pdf))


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
