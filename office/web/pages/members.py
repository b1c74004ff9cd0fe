"""The pages for BCQ declarations."""

from decimal import Decimal

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import (
    Access,
    anyone,
    member,
)
from office.declarations import decide, decisions_open_to
from office.models import Declaration
from office.web.blocks import Button, Buttons, Page, Pager, badge, to, url
from office.web.views import action, page
from wesm.admin.attachments import attachment
from wesm.documents.content import Column, Facts, Table, Value, energy

DECISIONS = {
    Declaration.Status.CONFIRMED: "Confirm",
    Declaration.Status.REJECTED: "Reject",
    Declaration.Status.WITHDRAWN: "Withdraw",
}


@page(anyone)
def declarations(request: HttpRequest, access: Access) -> Page:
    pager = Pager.of(request, access.declarations(), 100)
    rows: list[list[Value]] = [
        [to(each, "declaration", each.pk), badge(each.status), each.declared_at, each.declared_by]
        for each in pager.part
    ]
    note = "A seller uploads its BCQs, and they count once the buyer confirms them."
    return Page(
        "BCQ declarations",
        [Table("", [*map(Column, ("Declaration", "Status", "Declared", "By"))], rows, note=note), pager],
    )


@page(anyone)
def declaration(request: HttpRequest, access: Access, number: int) -> Page:
    found = get_object_or_404(access.declarations(), pk=number)
    facts: list[tuple[str, Value]] = [
        ("Status", badge(found.status)),
        ("Declared", found.declared_at),
        ("By", found.declared_by),
        ("Decided", found.decided_at),
        ("Decided by", found.decided_by),
    ]
    names = ("seller", "buyer", "reference", "first", "last")
    rows: list[list[Value]] = [[*(each[name] for name in names), Decimal(each["mwh"])] for each in found.summary]
    buttons = [
        Button(DECISIONS[each], url("decide", number), {"decision": each}, each == Declaration.Status.CONFIRMED)
        for each in decisions_open_to(access, found)
    ]
    blocks = [
        Facts("", [fact for fact in facts if fact[1]]),
        Table(
            "Contracts",
            [*map(Column, ("Seller", "Buyer", "Reference", "First interval", "Last interval")), energy("Quantity")],
            rows,
        ),
        Buttons([*buttons, Button("Download every interval", url("declaration-file", number))]),
    ]
    return Page(str(found), blocks, [to("BCQ declarations", "declarations")])


@page(anyone)
def declaration_file(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    return attachment(
        f"declaration-{number}.csv", [get_object_or_404(access.declarations(), pk=number).content.encode()], "text/csv"
    )


@action(member)
def decide_declaration(request: HttpRequest, access: Access, number: int) -> str:
    decide(
        access, get_object_or_404(access.declarations(), pk=number).pk, request.POST.get("decision", ""), timezone.now()
    )
    return url("declaration", number)
