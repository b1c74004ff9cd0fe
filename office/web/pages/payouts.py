"""What may be paid out, asking for a payout, and approving it."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, is_staff, may_approve_payout, may_request_payout
from office.web.approval_blocks import decision_blocks, rejection_note
from office.web.blocks import Button, Buttons, Page
from office.web.inline import badge, link_to, record_link, statement_link, url
from office.web.tables import Rows, filled_facts, text_columns
from office.web.views import action, file_download, page
from office.workflows.payouts import PAYOUTS, request_payout
from settlement.accounts.models import Payment, Payout
from settlement.accounts.payable import payable_on
from settlement.accounts.payouts import is_outside_payout, reversed_lines, status_in_words
from settlement.billing.models import Issue
from settlement.reports.remittance import payable_table, payout_lines_table
from settlement.reports.report_files import remittance_file
from wesm.documents.content import Prose, Table, money

SHORTFALL_RULE = (
    "The operator guarantees nothing. What is overdue on an issue is borne by the members that it owes, "
    "in proportion to their totals, and so is the interest that has been received."
)
PAYOUTS_SHOWN = 20


@page(is_staff)
def payouts_page(request: HttpRequest, access: Access) -> Page:
    payable = payable_on(timezone.localdate())
    issues = list(dict.fromkeys(each.issue for each in payable))
    buttons = [Button("Ask to pay all of it", url("ask-payout"), {}, primary=True)]
    buttons += [Button(f"Only {each}", url("ask-payout"), {"issue": str(each.pk)}) for each in issues if issues[1:]]
    rows: Rows = [
        [record_link(each, "payout"), _status_badge(each), each.requested_at, each.decided_by]
        for each in Payout.objects.all()[:PAYOUTS_SHOWN]
    ]
    all_link = link_to("All payouts", "admin:accounts_payout_changelist")
    blocks = [
        Prose("", [SHORTFALL_RULE]),
        payable_table("May be paid today", payable, statement_link),
        Buttons(buttons) if payable and may_request_payout(access) else None,
        Table("Latest payouts", text_columns("Payout", "Status", "Asked", "Decided by"), rows, note=all_link),
        _outside_payouts_table(),
    ]
    return Page("Payouts", blocks)


def _status_badge(payout: Payout) -> str:
    words = status_in_words(payout)
    return badge(payout.status if words == payout.get_status_display() else "overdue", words)


def _outside_payouts_table() -> Table | None:
    outside = Payment.objects.filter(is_outside_payout())
    latest = outside.select_related("statement__participant").order_by("-paid_on", "-pk")[:PAYOUTS_SHOWN]
    rows: Rows = [
        [
            record_link(each, "admin:billing_payment_change"),
            each.statement.participant.code,
            each.reference,
            each.amount,
        ]
        for each in latest
    ]
    columns = [*text_columns("Payment", "Member", "Reference"), money("Amount")]
    all_link = link_to("All of them", "admin:billing_payment_changelist", approval="outside")
    return Table("Latest paid outside an approved payout", columns, rows, note=all_link) if rows else None


@action(may_request_payout)
def request_approval(request: HttpRequest, access: Access) -> str:
    number = request.POST.get("issue", "")
    issue = get_object_or_404(Issue, pk=int(number[:9]) if number.isdecimal() else 0) if number else None
    return url("payout", request_payout(access.user, timezone.now(), issue).pk)


@page(is_staff)
def payout_page(request: HttpRequest, access: Access, number: int) -> Page:
    payout = get_object_or_404(Payout, pk=number)
    facts = filled_facts(
        ("Status", _status_badge(payout)),
        ("Only", record_link(payout.issue, "issue")),
        ("Asked for by", payout.requested_by.get_username()),
        ("Asked", payout.requested_at),
        ("Decided by", payout.decided_by),
        ("Decided", payout.decided_at),
        ("Why not", payout.note),
    )
    blocks: list[object] = [facts, payout_lines_table(payout, statement_link)]
    if payout.status == Payout.Status.APPROVED and len(reversed_lines(payout)) < payout.lines.count():
        formats = {"pdf": "Remittance list", "xlsx": "As a workbook", "csv": "As CSV"}
        blocks.append(Buttons([Button(text, url("remittance", number, each)) for each, text in formats.items()]))
    question, routes = (
        "This records each of these payments as made today. Go ahead?",
        ("approve-payout", "reject-payout"),
    )
    blocks += decision_blocks(
        PAYOUTS, payout, access, may_approve_payout, routes=routes, button="Approve and record", question=question
    )
    return Page(str(payout), blocks, [link_to("Payouts", "payouts")])


@action(may_approve_payout)
def approve(request: HttpRequest, access: Access, number: int) -> str:
    PAYOUTS.approve(get_object_or_404(Payout, pk=number), access.user, timezone.now(), request.POST.get("version", ""))
    messages.success(request, "The payments are recorded. Send the remittance list to the bank.")
    return url("payout", number)


@action(may_approve_payout)
def reject(request: HttpRequest, access: Access, number: int) -> str:
    PAYOUTS.reject(get_object_or_404(Payout, pk=number), access.user, timezone.now(), rejection_note(request))
    return url("payout", number)


@page(is_staff)
def download_remittance(request: HttpRequest, access: Access, number: int, suffix: str) -> HttpResponseBase:
    return file_download(*remittance_file(get_object_or_404(Payout, pk=number), suffix))
