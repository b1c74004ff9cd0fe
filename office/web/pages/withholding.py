"""The page of a quarter's tax withheld, and each member's worksheet."""

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, anyone, is_staff_or_member
from office.web.blocks import Button, Buttons, Notice, Page, filter_block
from office.web.forms import dropdown_form
from office.web.inline import url
from office.web.views import chosen_option, file_download, page
from settlement.billing.models import Stage
from settlement.reports.report_files import worksheet_file
from settlement.reports.withholding_worksheet import NOT_THE_FORM, WithholdingQuarter
from wesm.documents.content import Prose


@page(is_staff_or_member)
def withholding_page(request: HttpRequest, access: Access) -> Page:
    days = access.issues().exclude(stage=Stage.PRELIMINARY).order_by("-dated").values_list("dated", flat=True)
    if not (quarters := list(dict.fromkeys(f"{day.year}-Q{(day.month + 2) // 3}" for day in days))):
        return Page("Tax withheld", [Notice("There is no final statement yet.", "plain")])
    figures = WithholdingQuarter(chosen_option(request, "quarter", quarters))
    members = {each.code: each for each in access.account_holders().filter(pk__in=figures.members)}
    code = chosen_option(request, "member", members, min(members, default=""))
    choices = {"quarter": quarters} | ({"member": list(members)} if access.reads_all and members else {})
    form = dropdown_form(
        {"quarter": figures.name, "member": code},
        **{name: [(each, each) for each in options] for name, options in choices.items()},
    )
    blocks: list[object] = [filter_block(form), Notice("No tax was withheld in this quarter.", "plain")]
    if members:
        formats = {"pdf": "Download the worksheet", "xlsx": "As a workbook"}
        buttons = [
            Button(text, url("worksheet", figures.name, members[code].pk, each)) for each, text in formats.items()
        ]
        blocks[1:] = [Prose("", [NOT_THE_FORM]), *figures.tables(code), Buttons(buttons)]
    return Page(f"Tax withheld in {figures.name}", blocks)


@page(anyone)
def download_worksheet(
    request: HttpRequest, access: Access, quarter: str, number: int, suffix: str
) -> HttpResponseBase:
    member = get_object_or_404(access.account_holders(), pk=number)
    return file_download(*worksheet_file(quarter, member, timezone.now(), suffix))
