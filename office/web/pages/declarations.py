"""The pages of BCQ declarations."""

from collections.abc import Iterator
from decimal import Decimal

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, anyone, is_member
from office.models import Declaration
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, Pager, finding_blocks, list_notice
from office.web.forms import text_field
from office.web.inline import badge, link_to, url
from office.web.tables import Rows, filled_facts, text_columns
from office.web.views import action, page
from office.workflows.declarations import deciding, quantities
from office.workflows.declarations.reading import readable_part
from office.workflows.declarations.review import Review, declaration_review
from settlement.billing.reached_periods import issued_periods_warning
from wesm.admin.attachments import attachment
from wesm.changes.findings import as_warnings
from wesm.core.errors import WesmError
from wesm.documents.content import Column, Table, energy

Status = Declaration.Status
CONTRACT_COLUMNS = {
    "seller": Column("Seller"),
    "buyer": Column("Buyer"),
    "reference": Column("Reference"),
    "line_rental_payer": Column("Pays line rental"),
    "first": Column("First interval"),
    "last": Column("Last interval"),
    "days": Column("Days", 0),
    "mwh": energy("Quantity"),
}


class RejectionForm(forms.Form):
    reason = text_field("Reason for rejecting", "The seller sees it.")
    decision = forms.CharField(initial=Status.REJECTED.value, widget=forms.HiddenInput)


@page(anyone)
def declarations_page(request: HttpRequest, access: Access) -> Page:
    pager = Pager.from_request(request, access.declarations(), 100)
    rows: Rows = []
    for each in (readable_part(access, declaration) for declaration in pager.page):
        name = link_to(f"{each.pk}: {each}", "declaration", each.pk)
        mwh = sum((Decimal(contract["mwh"]) for contract in each.summary), Decimal())
        rows.append([name, _status_badge(each), _days_label(each), mwh, each.declared_at, each.declared_by])
    columns = [*text_columns("Declaration", "Status", "Days"), energy("Quantity"), Column("Declared"), Column("By")]
    note = "A seller uploads its BCQs, and they count once the buyer confirms them."
    return Page("BCQ declarations", [Table("", columns, rows, note=note), pager])


def _status_badge(declaration: Declaration) -> str:
    return badge(Status.SUPERSEDED if declaration.outcome else declaration.status, declaration.status_in_words)


def _days_label(declaration: Declaration) -> str:
    return " to ".join(dict.fromkeys(map(str, (declaration.first_day, declaration.last_day))))


@page(anyone)
def declaration_page(request: HttpRequest, access: Access, number: int) -> Page:
    declaration = readable_part(access, get_object_or_404(access.declarations(), pk=number))
    review, decisions = declaration_review(declaration), deciding.decisions_open_to(access, declaration)
    facts = filled_facts(
        ("Status", _status_badge(declaration)),
        ("Days", _days_label(declaration)),
        ("Declared", declaration.declared_at),
        ("By", declaration.declared_by),
        ("Decided", declaration.decided_at),
        ("Decided by", declaration.decided_by),
        ("Reason", declaration.reason),
    )
    columns, note = dict(CONTRACT_COLUMNS), ""
    if declaration.status == Status.WAITING:
        columns["replaces_mwh"] = energy("Replaces")
        note = "It replaces what is in force for the same intervals, if anything is."
    rows = [[each[name] for name in columns] for each in review.contracts]
    buttons, decide_url = [], url("decide", number)
    if Status.CONFIRMED in decisions and not review.transferred:
        buttons.append(Button("Confirm", decide_url, {"decision": Status.CONFIRMED, "version": review.version}, True))
    if Status.WITHDRAWN in decisions:
        buttons.append(Button("Withdraw", decide_url, {"decision": Status.WITHDRAWN}))
    blocks = [
        facts,
        *_notices(declaration, review, access),
        Table("Contracts", list(columns.values()), rows, note=note),
        Buttons([*buttons, Button("Download every interval", url("declaration-file", number))]),
        FormBlock(RejectionForm(), "Reject", url=decide_url) if Status.REJECTED in decisions else None,
    ]
    return Page(f"Declaration {number}: {declaration}", blocks, [link_to("BCQ declarations", "declarations")])


def _notices(declaration: Declaration, review: Review, access: Access) -> Iterator[Notice | None]:
    if declaration.superseded_by:
        later = access.declarations().filter(pk__in=declaration.superseded_by).reverse()
        text = "Some of its intervals were declared again, and are left out here."
        if declaration.status == Status.SUPERSEDED and not declaration.was_confirmed:
            text = "These intervals were declared again."
        yield Notice(text, "plain", [link_to(f"Declaration {each.pk}", "declaration", each.pk) for each in later])
    yield list_notice(deciding.TRANSFERRED, review.transferred, "bad")
    yield list_notice(deciding.LOADED_SINCE, review.moved)
    yield from finding_blocks(
        as_warnings(declaration.outcome, issued_periods_warning(review.issued_periods), *review.warnings)
    )


@page(anyone)
def download_declaration(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    declaration = readable_part(access, get_object_or_404(access.declarations(), pk=number))
    return attachment(f"declaration-{number}.csv", [quantities.bcq_file(declaration)], "text/csv")


@action(is_member)
def decide_declaration(request: HttpRequest, access: Access, number: int) -> str:
    declaration = get_object_or_404(access.declarations(), pk=number)
    decision, form = request.POST.get("decision", ""), RejectionForm(request.POST)
    reason = form.cleaned_data["reason"] if form.is_valid() else ""
    if decision == Status.REJECTED and not reason:
        raise WesmError("Say why you reject these BCQs, in up to 300 characters.")
    deciding.decide(access, declaration.pk, decision, timezone.now(), request.POST.get("version", ""), reason)
    return url("declaration", number)
