"""Credit cover: every member's exposure against its security, and one member's over time."""

from collections.abc import Iterable
from datetime import date

from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from office.access import Access, anyone, is_staff_or_member, may_add_securities
from office.web.blocks import Button, Buttons, Notice, Page, Plot, filter_block, finding_blocks
from office.web.forms import DayForm
from office.web.inline import badge, link_to, record_link, sparkline, url
from office.web.tables import Rows, text_columns
from office.web.views import page
from settlement.accounts.credit import Cover, CreditCover, uncovered_day_warnings
from settlement.accounts.models import MarginCall, Security
from wesm.core.units import TOTAL, centavos_to_pesos
from wesm.documents.content import Column, Table, Value, format_value, money
from wesm.registry.parameters import parameters_on

SPARKLINE_DAYS, CHART_DAYS = 30, 90
COVER_HEADINGS = ("Billed", "Unbilled", "Exposure", "Security", "Headroom", "Required")
EXPOSURE_NOTE = (
    "Exposure is what is billed and unpaid, and what is settled but not yet billed. Positive is owed by the member."
)


@page(is_staff_or_member)
def credit_page(request: HttpRequest, access: Access) -> Page | str:
    if access.member and not access.reads_all:
        return url("cover", access.member.pk)
    form = DayForm.from_request(request)
    day = form.chosen_day
    credit = CreditCover(day, SPARKLINE_DAYS - 1)
    covers, required = credit.covers(), credit.required_security()
    history = credit.history(covers)
    calls = MarginCall.objects.filter(raised_on__lte=day).exclude(closed_on__lte=day)
    open_calls = {each.participant_id: each for each in calls}
    rows: Rows = []
    for member, cover in sorted(covers.items(), key=lambda each: (each[1].headroom, -each[1].exposure)):
        code = credit.participants[member].code
        chart = sparkline(*history[member], f"Exposure of {code}")
        call = _deadline_badge(open_calls[member], day) if member in open_calls else None
        figures = _cover_figures(cover, required[member])[2:]
        rows.append([link_to(code, "cover", member, day=day), chart, *figures, call])
    headings = text_columns("Member", f"Last {SPARKLINE_DAYS} days")
    columns = [*headings, *map(money, COVER_HEADINGS[2:]), Column("Margin call")]
    expiry_days = int(parameters_on(day, ["security_expiry_days"])["security_expiry_days"])
    started = (each for each in credit.securities if each.first_day <= day)
    expiring = [each for each in started if 0 <= (each.last_day - day).days <= expiry_days]
    expiring_title = f"Securities that expire within {expiry_days} days"
    note = f"{EXPOSURE_NOTE} The least headroom stands first. The dashed line is the security."
    routes = {"Add a security": "security", "Set a required security": "requiredsecurity"}
    buttons = [Button(text, url(f"admin:accounts_{name}_add")) for text, name in routes.items()]
    blocks = [
        *finding_blocks(uncovered_day_warnings(day)),
        None if credit.securities else Notice("No security is on record. Margin calls start with the first.", "plain"),
        filter_block(form),
        _securities_table(expiring_title, expiring, credit, access) if expiring else None,
        Table("", columns, rows, note=note),
        Buttons(buttons) if may_add_securities(access) else None,
    ]
    return Page(f"Credit cover at the end of {format_value(day)}", blocks)


@page(anyone)
def cover_page(request: HttpRequest, access: Access, number: int) -> Page:
    member, form = get_object_or_404(access.account_holders(), pk=number), DayForm.from_request(request)
    day = form.chosen_day
    credit = CreditCover(day, CHART_DAYS - 1, only=number)
    cover = credit.covers().get(number)
    series: dict[str, list[float | None]] = {
        name: [amount / TOTAL.one for amount in amounts]
        for name, amounts in zip(("Exposure", "Security"), credit.history([number])[number], strict=True)
    }
    calls: Rows = [
        [str(each), each.raised_on, each.shortfall, each.due_on, each.closed_on or _deadline_badge(each, day)]
        for each in access.margin_calls().filter(participant=member)
    ]
    columns = [Column("Call"), Column("Raised"), money("Shortfall then"), Column("Deadline"), Column("Covered")]
    blocks = [
        *finding_blocks(uncovered_day_warnings(day)),
        filter_block(form),
        Table(
            "",
            [*map(money, COVER_HEADINGS)],
            [_cover_figures(cover, credit.required_security()[number])],
            note=EXPOSURE_NOTE,
        )
        if cover
        else Notice(f"{member} is billed through {member.billed_through}, whose security covers it.", "plain"),
        Plot("Exposure and security (₱)", [*map(format_value, credit.days)], series, "line") if cover else None,
        _securities_table("Securities", credit.securities, credit, access),
        Table("Margin calls", columns, calls),
    ]
    breadcrumbs = [*[link_to("Credit cover", "credit")] * access.reads_all, link_to("Account", "account", number)]
    return Page(f"Credit cover of {member.name}", blocks, breadcrumbs)


def _cover_figures(cover: Cover, required: int | None) -> list[Value]:
    figures = centavos_to_pesos(cover.billed, cover.unbilled, cover.exposure, cover.security, cover.headroom)
    return [*figures, None if required is None else TOTAL.decimal(required)]


def _deadline_badge(call: MarginCall, day: date) -> str:
    late = call.due_on < day
    return badge("overdue" if late else "waiting", f"{'Was due' if late else 'Due'} {format_value(call.due_on)}")


def _securities_table(title: str, securities: Iterable[Security], credit: CreditCover, access: Access) -> Table:
    columns = [*text_columns("Security", "Member", "Kind", "From", "To"), money("Amount"), money("Not drawn")]
    rows: Rows = []
    for each in securities:
        name = record_link(each, "admin:accounts_security_change") if access.reads_all else each.code
        member, undrawn = (
            credit.participants[each.participant_id].code,
            TOTAL.decimal(credit.undrawn_amount(each, credit.day)),
        )
        rows.append([name, member, each.get_kind_display(), each.valid_from, each.valid_to, each.amount, undrawn])
    return Table(title, columns, rows)
