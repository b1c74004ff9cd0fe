"""Ordered re-settlements: starting one, its table, its approval, and members' covering summaries."""

from collections.abc import Iterator

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, is_staff, is_staff_or_member, may_approve_issue, may_issue, may_start_runs
from office.models import Task
from office.web.approval_blocks import decision_blocks, rejection_note
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, finding_blocks, list_notice
from office.web.forms import IssueForm, text_field
from office.web.inline import badge, link_to, record_link, statement_link, url
from office.web.pages.tasks import task_table
from office.web.tables import Rows, filled_facts, text_columns
from office.web.views import action, error_notice, file_download, page, valid_data
from office.workflows.documents import queue_summaries_zip
from office.workflows.resettling import background
from office.workflows.resettling.issuing import RESETTLEMENTS
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Outcome, Resettlement
from settlement.billing.resettling.checks import periods_with_unowned_energy, resettlement_warnings
from settlement.billing.resettling.table import member_changes, members_csv, members_table
from settlement.reports.covering_summary import resettlement_statements, summary_blocks
from settlement.reports.report_files import covering_summary_file
from wesm.admin.attachments import attachment
from wesm.admin.base import link
from wesm.core.errors import labelled
from wesm.documents.content import Facts, Table
from wesm.registry.models import Participant

Status = Resettlement.Status
FORMATS = {"pdf": "PDF", "xlsx": "Workbook"}


class OrderForm(forms.Form):
    periods = text_field("Periods", "As in 2026-01..2026-06. Those with no final statement are left out.")
    why = text_field("Order", "Its reference, which the statements print.")


@page(is_staff_or_member)
def resettlements_page(request: HttpRequest, access: Access) -> Page:
    rows: Rows = [
        [record_link(each, "resettlement"), each.why, badge(each.status), each.decided_at or each.drawn_at]
        for each in access.resettlements().defer("periods", "changes")
    ]
    order_form = FormBlock(OrderForm(), "Settle again", "Work out an order", url=url("start-resettlement"))
    table = Table("", text_columns("Re-settlement", "Order", "Status", "Since"), rows)
    return Page("Re-settlements", [table, order_form if may_start_runs(access) else None])


@action(may_start_runs)
def start(request: HttpRequest, access: Access) -> str:
    order = valid_data(OrderForm(request.POST))
    return url("task", background.queue_resettlement(order["periods"], order["why"], access.user, timezone.now()).pk)


@page(is_staff_or_member)
def resettlement_page(request: HttpRequest, access: Access, number: int) -> Page:
    resettlement = get_object_or_404(access.resettlements(), pk=number)
    blocks = _staff_blocks(resettlement, access) if access.reads_all else _member_blocks(resettlement, access)
    return Page(str(resettlement), list(blocks), [link_to("Re-settlements", "resettlements")])


def _summary_urls(resettlement: Resettlement, member: Participant) -> list[tuple[str, str]]:
    return [(name, url("covering-summary", resettlement.pk, member.pk, suffix)) for suffix, name in FORMATS.items()]


def _member_blocks(resettlement: Resettlement, access: Access) -> Iterator[object]:
    assert access.member
    statements = list(resettlement_statements(resettlement).filter(participant=access.member))
    yield Buttons([Button(name, address) for name, address in _summary_urls(resettlement, access.member)])
    yield from summary_blocks(resettlement, statements, member_changes(resettlement), statement_link)


def _staff_blocks(resettlement: Resettlement, access: Access) -> Iterator[object]:
    yield filled_facts(
        ("Status", badge(resettlement.status)),
        ("Order", resettlement.why),
        ("Worked out", resettlement.drawn_at),
        ("By", resettlement.drawn_by),
        ("Asked for by", str(resettlement.requested_by or "")),
        ("Members pay by", resettlement.due),
        ("Instalments", resettlement.instalments if resettlement.instalments > 1 else None),
        ("Why energy with no owner is left out", resettlement.unowned_reason),
        ("Decided by", resettlement.decided_by),
        ("Why not", resettlement.note),
    )
    for period, each in resettlement.periods_with_outcome(Outcome.BLOCKED).items():
        yield error_notice(f"Nothing can be issued while {period} cannot be billed. {each['reason']}")
    tasks = Task.objects.filter(kind=Task.Kind.RESETTLE, details__resettlement=resettlement.pk)
    if resettlement.status in Resettlement.OPEN and (unfinished := tasks.exclude(status=Task.Status.DONE)):
        yield task_table("Tasks that failed or are under way", unfinished)
    yield from finding_blocks(resettlement_warnings(resettlement))
    adjusted = resettlement.periods_with_outcome(Outcome.ADJUSTED)
    yield members_table(resettlement) if adjusted else None
    yield Buttons(list(_buttons(resettlement, access)))
    yield _periods_table(resettlement)
    if inputs := [labelled(period, text) for period, each in adjusted.items() for text in each["inputs"]]:
        yield Notice("These inputs differ from those that were billed.", "plain", inputs)
    edits = dict.fromkeys(line for each in adjusted.values() for line in each.get("edits", ()))
    yield list_notice("Who changed what.", list(edits), "plain")
    manual = [
        (f"{period}: {name}", text)
        for period, each in adjusted.items()
        for name, text in each.get("shown", {}).items()
        if name.startswith(("Manual", "Notice"))
    ]
    yield Facts("Text that the statements print", manual) if manual else None
    yield from _next_step_blocks(resettlement, access)


def _buttons(resettlement: Resettlement, access: Access) -> Iterator[Button]:
    if resettlement.periods_with_outcome(Outcome.ADJUSTED):
        yield Button("Download the table as CSV", url("resettlement-table", resettlement.pk))
    if resettlement.status == Status.ISSUED:
        yield Button("Prepare all covering summaries as a zip", url("resettlement-zip", resettlement.pk), {})
    elif may_start_runs(access):
        order = {"periods": resettlement.range, "why": resettlement.why}
        yield Button("Work it out again", url("start-resettlement"), order)


def _periods_table(resettlement: Resettlement) -> Table:
    issues = {each.period.name: record_link(each, "issue") for each in resettlement.issues.select_related("period")}
    rows: Rows = [
        [
            link_to(each["period"], "period", each["period"]),
            "To adjust" if each["run"] and not issues else str(Outcome(each["outcome"]).label),
            each["run"] and link_to(f"Run {each['run']}", "run", each["run"]),
            issues.get(each["period"]) or each["reason"].partition("\n")[0] or f"Against {each['since']}",
        ]
        for each in resettlement.periods
    ]
    return Table("Periods", text_columns("Period", "Outcome", "From", ""), rows)


def _next_step_blocks(resettlement: Resettlement, access: Access) -> Iterator[object]:
    is_blocked = resettlement.periods_with_outcome(Outcome.BLOCKED)
    issuable = resettlement.periods_with_outcome(Outcome.ADJUSTED) and not is_blocked
    if resettlement.status == Status.ISSUED:
        members = Participant.objects.filter(pk__in=resettlement_statements(resettlement).values("participant"))
        rows: Rows = [
            [each.code, each.name, *(link(address, name) for name, address in _summary_urls(resettlement, each))]
            for each in members.order_by("code")
        ]
        yield Table("Covering summaries", text_columns("Member", "Name", "", ""), rows)
    elif resettlement.status == Status.DRAFT and issuable and may_issue(access):
        form = IssueForm()
        del form.fields["why"], form.fields["dated"]
        form.fields["due"].help_text = "Empty: the usual business days after they are issued."
        form.fields["unowned_reason"].required = True
        if not periods_with_unowned_energy(resettlement):
            del form.fields["unowned_reason"]
        yield FormBlock(form, "Ask for approval", "Issue them together", url=url("ask-resettlement", resettlement.pk))
    else:
        question = "Issued statements can never be changed. Issue them, for every period?"
        routes = ("approve-resettlement", "reject-resettlement")
        yield from decision_blocks(
            RESETTLEMENTS,
            resettlement,
            access,
            may_approve_issue,
            routes=routes,
            button="Approve and issue all",
            question=question,
        )


@action(may_issue)
def request_approval(request: HttpRequest, access: Access, number: int) -> str:
    resettlement = get_object_or_404(Resettlement, pk=number)
    terms = IssueTerms.from_values(valid_data(IssueForm(request.POST)))
    return url("task", background.queue_resettlement_request(resettlement, access.user, timezone.now(), terms).pk)


@action(may_approve_issue)
def approve(request: HttpRequest, access: Access, number: int) -> str:
    resettlement = get_object_or_404(Resettlement, pk=number)
    return url(
        "task",
        background.queue_resettlement_approval(
            resettlement, access.user, timezone.now(), request.POST.get("version", "")
        ).pk,
    )


@action(may_approve_issue)
def reject(request: HttpRequest, access: Access, number: int) -> str:
    resettlement = get_object_or_404(Resettlement, pk=number)
    RESETTLEMENTS.reject(resettlement, access.user, timezone.now(), rejection_note(request))
    return url("resettlement", number)


@page(is_staff)
def download_table(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    content = members_csv(get_object_or_404(Resettlement, pk=number)).encode()
    return attachment(f"resettlement-{number}.csv", [content], "text/csv; charset=utf-8")


@action(is_staff)
def zip_summaries(request: HttpRequest, access: Access, number: int) -> str:
    resettlement = get_object_or_404(Resettlement, pk=number)
    return url("task", queue_summaries_zip(resettlement, access.user, timezone.now()).pk)


@page(is_staff_or_member)
def download_covering_summary(
    request: HttpRequest, access: Access, number: int, member: int, suffix: str
) -> HttpResponseBase:
    resettlement = get_object_or_404(access.resettlements(), pk=number)
    holder = get_object_or_404(access.account_holders(), pk=member)
    return file_download(*covering_summary_file(resettlement, holder, suffix))
