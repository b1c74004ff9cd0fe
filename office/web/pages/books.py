"""Finance's month end: the bank reconciliation, entering interest, and the journal."""

from dataclasses import replace

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from office.access import Access, is_staff, may_post_interest
from office.web.blocks import Button, Buttons, FormBlock, Page, filter_block, finding_blocks
from office.web.forms import DayForm, JournalForm, day_field
from office.web.inline import link_to, url
from office.web.views import action, csv_download, file_download, page, valid_data
from office.workflows import bookkeeping
from settlement.accounts import exports
from settlement.accounts.bank.reconciliation import Item, ItemKind, reconcile_bank
from settlement.reports.bank_reconciliation import reconciliation_tables
from settlement.reports.report_files import reconciliation_file
from wesm.admin.transactions import browser_author
from wesm.documents.content import format_value

ITEMS_SHOWN = 200
SHORTENED = f"These are the latest {ITEMS_SHOWN}. The total, the PDF and the workbook have them all."
ITEM_ROUTES = {ItemKind.NOT_IN_BOOKS: "bank-line", ItemKind.NOT_AT_BANK: "admin:billing_payment_change"}


class InterestForm(forms.Form):
    last_day = day_field(
        "To the end of", "Only what has not been entered before. It cannot be undone, but a later entry corrects it."
    )


@page(is_staff)
def books_page(request: HttpRequest, access: Access) -> Page:
    form = DayForm.from_request(request)
    found = reconcile_bank(day := form.chosen_day)
    summary, *details = reconciliation_tables(found, _item_link)
    formats = {"pdf": "As a PDF", "xlsx": "As a workbook"}
    interest = FormBlock(
        InterestForm(initial={"last_day": day}), "Enter", "Enter default interest", url=url("post-interest")
    )
    blocks = [
        filter_block(form),
        *finding_blocks(found.findings),
        replace(summary, title="Bank reconciliation"),
        Buttons([Button(text, url("bank-reconciliation", each, day=day)) for each, text in formats.items()]),
        *(
            replace(each, rows=each.rows[-ITEMS_SHOWN:], note=SHORTENED) if each.rows[ITEMS_SHOWN:] else each
            for each in details
        ),
        interest if may_post_interest(access) else None,
        FormBlock(JournalForm(), "Download", "The journal, for the general ledger", "get", url("journal")),
    ]
    return Page(f"Books at the end of {format_value(day)}", blocks)


def _item_link(item: Item) -> str:
    return link_to(item.text or "(no description)", ITEM_ROUTES[item.kind], item.number) if item.number else item.text


@page(is_staff)
def download_reconciliation(request: HttpRequest, access: Access, suffix: str) -> HttpResponseBase:
    return file_download(*reconciliation_file(DayForm.from_request(request).chosen_day, timezone.now(), suffix))


@action(may_post_interest)
def post_interest(request: HttpRequest, access: Access) -> str:
    day = valid_data(InterestForm(request.POST))["last_day"]
    messages.success(request, str(bookkeeping.post_interest(day, browser_author(request))))
    return url("books", day=day)


@page(is_staff)
def download_journal(request: HttpRequest, access: Access) -> HttpResponseBase:
    span = valid_data(JournalForm(request.GET))["span"]
    return csv_download(f"journal-{span.first_day}-to-{span.last_day}.csv", [exports.journal(span)])
