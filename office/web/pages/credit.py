"""Credit cover: every member's exposure against its security, and one member's over time."""

from collections.abc import Iterable
from datetime import date

from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from office.access import Access, anyone, may_keep_securities, staff_or_member
from office.web.blocks import (
    Button,
    Buttons,
    Notice,
    Page,
    Plot,
    Rows,
    badge,
    filter_block,
    sparkline,
    text_columns,
    to,
    url,
)
from office.web.forms import DayForm
from office.web.views import page
from settlement.accounts.credit import Cover, Credit, uncovered_days
from settlement.accounts.models import MarginCall, Security
from wesm.core.units import TOTAL, centavos_to_pesos
from wesm.documents.content import Column, Table, Value, format_value, money
from wesm.registry.parameters import parameters_on

DAYS_IN_A_ROW, DAYS_ON_A_PAGE = 30, 90
FIGURES = ("Billed", "Unbilled", "Exposure", "Security", "Headroom", "Required")
SIGNS = "Exposure is what is billed and unpaid, and what is settled but not yet billed. Positive is owed by the member."


@page(staff_or_member)
def credit(request: HttpRequest, access: Access) -> Page | str:
    if access.member and not access.reads_all:
        return url("cover", access.member.pk)
    form = DayForm.of(request)
    day = form.chosen
    found = Credit(day, DAYS_IN_A_ROW - 1)
    covers, required = found.covers(), found.required()
    history = found.history(covers)
    calls = MarginCall.objects.filter(raised_on__lte=day).exclude(closed_on__lte=day)
    called = {each.participant_id: each for each in calls}
    rows: Rows = []
    for member, own in sorted(covers.items(), key=lambda each: (each[1].headroom, -each[1].exposure)):
        code = found.participants[member].code
        chart = sparkline(*history[member], f"Exposure of {code}")
        call = _deadline(called[member], day) if member in called else None
        rows.append([to(code, "cover", member, day=day), chart, *_figures(own, required[member])[2:], call])
    columns = [Column("Member"), Column(f"Last {DAYS_IN_A_ROW} days"), *map(money, FIGURES[2:]), Column("Margin call")]
    soon = int(parameters_on(day, ["security_expiry_days"])["security_expiry_days"])
    expiring = [each for each in found.securities if each.first_day <= day and 0 <= (each.last_day - day).days <= soon]
    adding = Button("Add a security", url("admin:accounts_security_add"))
    blocks = [
        *map(Notice, uncovered_days(day)),
        None if found.securities else Notice("No security is on record. Margin calls start with the first.", "plain"),
        filter_block(form),
        _securities(f"Securities that expire within {soon} days", expiring, found, access) if expiring else None,
        Table("", columns, rows, note=f"{SIGNS} The least headroom stands first. The dashed line is the security."),
        Buttons([adding]) if may_keep_securities(access) else None,
    ]
    return Page(f"Credit cover at the end of {format_value(day)}", blocks)


@page(anyone)
def cover(request: HttpRequest, access: Access, number: int) -> Page:
    member, form = get_object_or_404(access.account_holders(), pk=number), DayForm.of(request)
    day = form.chosen
    found = Credit(day, DAYS_ON_A_PAGE - 1)
    own = found.covers().get(number)
    series: dict[str, list[float | None]] = {
        name: [amount / TOTAL.one for amount in amounts]
        for name, amounts in zip(("Exposure", "Security"), found.history([number])[number], strict=True)
    }
    calls: Rows = [
        [str(each), each.raised_on, each.shortfall, each.due_on, each.closed_on or _deadline(each, day)]
        for each in access.margin_calls().filter(participant=member)
    ]
    columns = [Column("Call"), Column("Raised"), money("Shortfall then"), Column("Deadline"), Column("Covered")]
    blocks = [
        *map(Notice, uncovered_days(day)),
        filter_block(form),
        Table("", [*map(money, FIGURES)], [_figures(own, found.required()[number])], note=SIGNS)
        if own
        else Notice(f"{member} is billed through {member.billed_through}, whose security covers it.", "plain"),
        Plot("Exposure and security (₱)", [*map(format_value, found.days)], series, "line") if own else None,
        _securities("Securities", [each for each in found.securities if each.participant_id == number], found, access),
        Table("Margin calls", columns, calls),
    ]
    trail = [*[to("Credit cover", "credit")] * access.reads_all, to("Account", "account", number)]
    return Page(f"Credit cover of {member.name}", blocks, trail)


def _figures(own: Cover, required: int | None) -> list[Value]:
    figures = centavos_to_pesos(own.billed, own.unbilled, own.exposure, own.security, own.headroom)
    return [*figures, None if required is None else TOTAL.decimal(required)]


def _deadline(call: MarginCall, day: date) -> str:
    late = call.due_on < day
    return badge("overdue" if late else "waiting", f"{'Was due' if late else 'Due'} {format_value(call.due_on)}")


def _securities(title: str, securities: Iterable[Security], found: Credit, access: Access) -> Table:
    columns = [*text_columns("Security", "Member", "Kind", "From", "To"), money("Amount"), money("Not drawn")]
    rows: Rows = [
        [
            to(each, "admin:accounts_security_change", each.pk) if access.reads_all else each.code,
            *(found.participants[each.participant_id].code, each.get_kind_display(), each.valid_from, each.valid_to),
            *(each.amount, TOTAL.decimal(found.left_of(each, found.day))),
        ]
        for each in securities
    ]
    return Table(title, columns, rows)
