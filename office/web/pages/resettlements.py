"""Ordered re-settlements: starting one, its table, its approval, and members' covering summaries."""

from collections.abc import Iterator

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, may_approve, may_issue, may_start_runs, staff, staff_or_member
from office.models import Task
from office.web.blocks import (
    Button,
    Buttons,
    FormBlock,
    Notice,
    Page,
    Rows,
    badge,
    filled_facts,
    list_notice,
    statement_link,
    text_columns,
    to,
    url,
)
from office.web.forms import IssueForm, decision_blocks, rejection_note, text
from office.web.pages.tasks import task_table
from office.web.views import action, cleaned, file_download, page, refusal
from office.workflows.documents import queue_summaries_zip
from office.workflows.resettling.background import (
    queue_resettlement,
    queue_resettlement_approval,
    queue_resettlement_request,
)
from office.workflows.resettling.issuing import reject_resettlement
from settlement.billing.issue_terms import IssueTerms
from settlement.billing.models import Outcome, Resettlement
from settlement.billing.resettling.checks import cautions_of, with_unowned_energy
from settlement.billing.resettling.table import changes_of, members_csv, members_table
from settlement.reports.covering_summary import resettlement_statements, summary_blocks
from settlement.reports.report_files import covering_summary_file
from wesm.admin.attachments import attachment
from wesm.documents.content import Table
from wesm.registry.models import Participant

Status = Resettlement.Status
FORMATS = {"pdf": "PDF", "xlsx": "Workbook"}


class OrderForm(forms.Form):
    periods = text("Periods", "As in 2026-01..2026-06. Those with no final statement are left out.")
    why = text("Order", "Its reference, which the statements print.")


@page(staff_or_member)
def resettlements(request: HttpRequest, access: Access) -> Page:
    rows: Rows = [
        [to(each, "resettlement", each.pk), each.why, badge(each.status), each.decided_at or each.drawn_at]
        for each in access.resettlements().defer("periods", "changes")
    ]
    starting = FormBlock(OrderForm(), "Settle again", "Work out an order", url=url("start-resettlement"))
    listed = Table("", text_columns("Re-settlement", "Order", "Status", "Since"), rows)
    return Page("Re-settlements", [listed, starting if may_start_runs(access) else None])


@action(may_start_runs)
def start(request: HttpRequest, access: Access) -> str:
    asked = cleaned(OrderForm(request.POST))
    return url("task", queue_resettlement(asked["periods"], asked["why"], access.user, timezone.now()).pk)


@page(staff_or_member)
def resettlement(request: HttpRequest, access: Access, number: int) -> Page:
    found = get_object_or_404(access.resettlements(), pk=number)
    blocks = _for_staff(found, access) if access.reads_all else _for_member(found, access)
    return Page(str(found), list(blocks), [to("Re-settlements", "resettlements")])


def _for_member(found: Resettlement, access: Access) -> Iterator[object]:
    assert access.member
    own = list(resettlement_statements(found).filter(participant=access.member))
    urls = {name: url("covering-summary", found.pk, access.member.pk, suffix) for suffix, name in FORMATS.items()}
    yield Buttons([Button(name, address) for name, address in urls.items()])
    yield from summary_blocks(found, own, changes_of(found), statement_link)


def _for_staff(found: Resettlement, access: Access) -> Iterator[object]:
    yield filled_facts(
        ("Status", badge(found.status)),
        ("Order", found.why),
        ("Worked out", found.drawn_at),
        ("By", found.drawn_by),
        ("Asked for by", str(found.requested_by or "")),
        ("Members pay by", found.due),
        ("Instalments", found.instalments if found.instalments > 1 else None),
        ("Why energy with no owner is left out", found.unowned_reason),
        ("Decided by", found.decided_by),
        ("Why not", found.note),
    )
    for period, each in found.periods_with_outcome(Outcome.BLOCKED).items():
        yield refusal(f"Nothing can be issued while {period} cannot be billed. {each['reason']}")
    tasks = Task.objects.filter(kind=Task.Kind.RESETTLE, details__resettlement=found.pk)
    if found.status in Resettlement.OPEN and (unfinished := tasks.exclude(status=Task.Status.DONE)):
        yield task_table("Tasks that failed or are under way", unfinished)
    yield list_notice("Mind these cautions.", cautions_of(found))
    adjusted = found.periods_with_outcome(Outcome.ADJUSTED)
    yield members_table(found) if adjusted else None
    yield Buttons(list(_buttons(found, access)))
    yield _periods(found)
    if inputs := [f"{period}: {text}" for period, each in adjusted.items() for text in each["inputs"]]:
        yield Notice("These inputs differ from those that were billed.", "plain", inputs)
    yield from _next_step(found, access)


def _buttons(found: Resettlement, access: Access) -> Iterator[Button]:
    if found.periods_with_outcome(Outcome.ADJUSTED):
        yield Button("Download the table as CSV", url("resettlement-table", found.pk))
    if found.status == Status.ISSUED:
        yield Button("Prepare all covering summaries as a zip", url("resettlement-zip", found.pk), {})
    elif may_start_runs(access):
        yield Button("Work it out again", url("start-resettlement"), {"periods": found.range, "why": found.why})


def _periods(found: Resettlement) -> Table:
    issues = {each.period.name: to(each, "issue", each.pk) for each in found.issues.select_related("period")}
    rows: Rows = [
        [
            to(each["period"], "period", each["period"]),
            "To adjust" if each["run"] and not issues else str(Outcome(each["outcome"]).label),
            each["run"] and to(f"Run {each['run']}", "run", each["run"]),
            issues.get(each["period"]) or each["reason"].partition("\n")[0] or f"Against {each['since']}",
        ]
        for each in found.periods
    ]
    return Table("Periods", text_columns("Period", "Outcome", "From", ""), rows)


def _next_step(found: Resettlement, access: Access) -> Iterator[object]:
    issuable = found.periods_with_outcome(Outcome.ADJUSTED) and not found.periods_with_outcome(Outcome.BLOCKED)
    if found.status == Status.ISSUED:
        members = Participant.objects.filter(pk__in=resettlement_statements(found).values("participant"))
        rows: Rows = [
            [each.code, each.name, *(to(name, "covering-summary", found.pk, each.pk, k) for k, name in FORMATS.items())]
            for each in members.order_by("code")
        ]
        yield Table("Covering summaries", text_columns("Member", "Name", "", ""), rows)
    elif found.status == Status.DRAFT and issuable and may_issue(access):
        form = IssueForm()
        del form.fields["why"], form.fields["dated"]
        form.fields["due"].help_text = "Empty: the usual business days after they are issued."
        form.fields["unowned_reason"].required = True
        if not with_unowned_energy(found):
            del form.fields["unowned_reason"]
        yield FormBlock(form, "Ask for approval", "Issue them together", url=url("ask-resettlement", found.pk))
    elif found.status == Status.WAITING:
        question = "Issued statements can never be changed. Issue them, for every period?"
        button = Button("Approve and issue all", url("approve-resettlement", found.pk), {}, True, question)
        may_decide = may_approve(access) and access.user.pk != found.requested_by_id
        yield from decision_blocks(button, url("reject-resettlement", found.pk), may_decide=may_decide)


@action(may_issue)
def ask(request: HttpRequest, access: Access, number: int) -> str:
    found, terms = get_object_or_404(Resettlement, pk=number), IssueTerms.from_values(cleaned(IssueForm(request.POST)))
    return url("task", queue_resettlement_request(found, access.user, timezone.now(), terms).pk)


@action(may_approve)
def approve(request: HttpRequest, access: Access, number: int) -> str:
    found = get_object_or_404(Resettlement, pk=number)
    return url("task", queue_resettlement_approval(found, access.user, timezone.now()).pk)


@action(may_approve)
def reject(request: HttpRequest, access: Access, number: int) -> str:
    found = get_object_or_404(Resettlement, pk=number)
    reject_resettlement(found, access.user, timezone.now(), rejection_note(request))
    return url("resettlement", number)


@page(staff)
def table(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    content = members_csv(get_object_or_404(Resettlement, pk=number)).encode()
    return attachment(f"resettlement-{number}.csv", [content], "text/csv; charset=utf-8")


@action(staff)
def summaries_zip(request: HttpRequest, access: Access, number: int) -> str:
    found = get_object_or_404(Resettlement, pk=number)
    return url("task", queue_summaries_zip(found, access.user, timezone.now()).pk)


@page(staff_or_member)
def covering_summary(request: HttpRequest, access: Access, number: int, member: int, suffix: str) -> HttpResponseBase:
    found = get_object_or_404(access.resettlements(), pk=number)
    return file_download(*covering_summary_file(found, get_object_or_404(access.account_holders(), pk=member), suffix))
