"""The page of a task: its progress, preview or failure, and the actions on it."""

from collections.abc import Iterable, Iterator

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from dispatch.models.runs import DispatchRun
from office.access import Access, anyone, is_staff, may_upload
from office.models import Declaration, Task
from office.web.blocks import Button, Buttons, FormBlock, Notice, Page, Pager, Progress, finding_blocks
from office.web.forms import text_field
from office.web.inline import badge, link_to, record_link, submission_link, url
from office.web.tables import Rows, text_columns
from office.web.views import action, error_notice, page
from office.workflows.documents import zip_of_task
from office.workflows.resettling.background import resettlement_progress
from office.workflows.runs import run_progress
from office.workflows.tasks import cancel_task, dismiss_task, retry_task
from office.workflows.uploads import MAX_LISTED_CHANGES, confirm_upload, needs_reason, upload_findings
from settlement.runs.models import WhatIf
from wesm.admin.attachments import attachment
from wesm.changes.authors import Author, Door
from wesm.core.calendar import Span, period_of
from wesm.core.errors import WesmError, pluralize
from wesm.documents.content import Column, Facts, Table, Value

Status = Task.Status


class ReasonForm(forms.Form):
    why = text_field("Why", "A change to an issued period needs a reason.")
    step = forms.CharField(initial="confirm", widget=forms.HiddenInput)


def task_table(title: str, tasks: Iterable[Task]) -> Table:
    rows: Rows = []
    for task in tasks:
        status, cause = badge(task.status, task.get_status_display()), task.failure.partition("\n")[0].rstrip(":")
        rows.append([record_link(task, "task"), status, task.started_at, task.started_by, cause])
    return Table(title, text_columns("Task", "Status", "Started", "By", ""), rows)


@page(anyone)
def task_page(request: HttpRequest, access: Access, number: int) -> Page:
    task = get_object_or_404(access.tasks(), pk=number)
    status = badge(task.status, task.get_status_display())
    facts: list[tuple[str, Value]] = [("Status", status), ("Started", task.started_at), ("By", task.started_by)]
    facts += [
        ("Run", link_to(run, "dispatch-run" if isinstance(run, DispatchRun) else "run", run.pk)) for run in task.runs
    ]
    asks_why = task.status == Status.READY and needs_reason(task, Door.BROWSER) and access.may_control_task(task)
    blocks = [
        Facts("", facts),
        *_status_blocks(task, access),
        FormBlock(ReasonForm(), "Confirm and load", url=url("control-task", number)) if asks_why else None,
        Buttons(list(_buttons(task, access))),
        *_fault_blocks(request, task),
        *_file_blocks(request, task, access),
    ]
    return Page(task.title, blocks, auto_refresh=task.status == Status.WORKING)


def _status_blocks(task: Task, access: Access) -> Iterator[object]:
    if moved := task.outcome.get("moved"):
        yield Notice("Nothing was loaded, because the data changed after your preview. Check it again.", "bad", moved)
    if "files" in task.outcome:
        yield from finding_blocks(upload_findings(task))
    if task.status == Status.WORKING:
        activities = {
            Task.Kind.UPLOAD: "Loading" if task.details.get("confirmed") else "Checking the files",
            Task.Kind.DOCUMENTS: "Writing the documents",
            Task.Kind.WHAT_IF: "Trying the files",
        }
        if task.kind == Task.Kind.RESETTLE:
            yield Progress(*resettlement_progress(task))
        if task.runs:
            done, total = run_progress(task.runs[-1])
            yield Progress(f"{task.runs[-1]}: {done} of {pluralize(total, 'day')} done.", done, total)
        elif task.kind != Task.Kind.RESETTLE:
            activity = activities.get(Task.Kind(task.kind), "Checking the inputs")
            yield Progress(f"{activity}. You may leave this page.", 0, 0)
    elif "faults" in task.outcome:
        faults = pluralize(task.outcome["fault_count"], "fault")
        yield Notice(f"Nothing was loaded, because of {faults}. Correct the files, and upload them again.", "bad")
    elif task.failure:
        yield error_notice(task.failure)
    elif task.status == Status.READY:
        yield Notice("The files have no faults. Nothing is loaded until you confirm.", "good")
    elif numbers := task.outcome.get("declarations"):
        yield _declarations_notice(access.declarations().filter(pk__in=numbers).reverse())
        if any(file["submission"] for file in task.outcome["files"]):
            yield Notice("The offers and forecasts are loaded.", "good")
    elif task.status == Status.DONE and task.kind == Task.Kind.UPLOAD:
        links = [link_to(f"Estimates {each}", "estimate-request", each) for each in task.outcome.get("estimates", ())]
        waiting = Notice("The readings are loaded. The estimates wait for an approver.", items=links)
        yield waiting if links else Notice("The files are loaded.", "good")


def _declarations_notice(declarations: Iterable[Declaration]) -> Notice:
    declared = list(declarations)
    links = [
        link_to(f"Declaration {each.pk}, to {each.buyer}: {each.status}", "declaration", each.pk) for each in declared
    ]
    if any(each.status == Declaration.Status.WAITING for each in declared):
        return Notice("Your BCQs are waiting for the buyer. They count once the buyer confirms them.", items=links)
    return Notice("Your BCQs were declared to the buyer.", "plain", links)


def _buttons(task: Task, access: Access) -> Iterator[Button]:
    def control_button(text: str, step: str, primary: bool = False) -> list[Button]:
        return [Button(text, url("control-task", task.pk), {"step": step}, primary)] * access.may_control_task(task)

    if task.status == Status.READY and not needs_reason(task, Door.BROWSER):
        yield from control_button("Confirm and load", "confirm", True)
    if task.status in (Status.WORKING, Status.READY):
        yield from control_button("Cancel", "cancel")
    elif "faults" in task.outcome and task.kind == Task.Kind.WHAT_IF:
        if access.may_control_task(task):
            yield Button("Ask again with corrected files", url("ask-what-if"), primary=True)
    elif "faults" in task.outcome and may_upload(access):
        yield Button("Upload corrected files", url("upload"), primary=True)
    elif task.status != Status.DONE:
        yield from control_button("Retry", "retry", True)
    if task.status == Status.FAILED and not task.dismissed and access.reads_all:
        yield from control_button("Dismiss from the home page", "dismiss")
    if "file" in task.outcome:
        yield Button(f"Download {task.outcome['file']}", url("task-file", task.pk), primary=True)
    elif number := task.outcome.get("resettlement") or task.details.get("resettlement"):
        yield Button(f"Go to re-settlement {number}", url("resettlement", number), primary=task.status == Status.DONE)
    elif task.kind == Task.Kind.RUNS and task.status != Status.WORKING:
        period = period_of(Span.parse(task.details["span"]).last_day)
        yield Button(f"Go to period {period}", url("period", period), primary=task.status == Status.DONE)
    elif task.kind == Task.Kind.WHAT_IF and task.status == Status.DONE:
        if WhatIf.objects.filter(pk=task.outcome["what_if"]).exists():  # or it was pruned
            yield Button("See who gains and loses", url("what-if", task.outcome["what_if"]), primary=True)
    elif task.status == Status.DONE:
        yield Button("See what is next", url("admin:index"), primary=True)


def _fault_blocks(request: HttpRequest, task: Task) -> Iterator[object]:
    if faults := task.outcome.get("faults"):
        pager = Pager.from_request(request, faults)
        rows = [[file, str(line or ""), cause] for file, line, cause in pager.page]
        yield Table("Faults", text_columns("File", "Line", "Cause"), rows)
        yield pager


def _file_blocks(request: HttpRequest, task: Task, access: Access) -> Iterator[object]:
    if not (files := task.outcome.get("files")):
        return
    counts = [Column(name, 0) for name in ("New", "Changed", "Unchanged")]
    columns = [*text_columns("File", "Holds"), *counts, *text_columns("Days")]
    rows: Rows = []
    for file in files:
        name = submission_link(file["name"], file["submission"] if access.reads_all else None)
        numbers = file["new"], file["replaced"], file["unchanged"]
        rows.append([name, ", ".join(file["kinds"]), *numbers, file.get("extent", "")])
    rows += [[name, "passed over, as it is not a data file", *[None] * 4] for name in task.outcome["passed_over"]]
    yield Table("Rows", columns, rows)
    if changes := [[file["name"], change] for file in files for change in file["changes"]]:
        pager = Pager.from_request(request, sorted(changes, key=lambda row: row[1].endswith(": new")))
        cut_short = any(len(file["changes"]) == MAX_LISTED_CHANGES for file in files)
        note = f"The first {MAX_LISTED_CHANGES:,} of each file." if cut_short else ""
        yield Table("Changes", text_columns("File", "Change"), list(pager.page), note=note)
        yield pager


@action(anyone)
def control_task(request: HttpRequest, access: Access, number: int) -> str:
    task = get_object_or_404(access.tasks(), pk=number)
    if not access.may_control_task(task):
        raise PermissionDenied
    match request.POST.get("step"):
        case "confirm":
            why = form.cleaned_data["why"] if (form := ReasonForm(request.POST)).is_valid() else ""
            confirm_upload(task, Author.of(access.user, Door.BROWSER, why))
        case "cancel":
            cancel_task(task, access.user.get_username())
        case "retry":
            retry_task(task)
        case "dismiss":
            dismiss_task(task)
        case _:
            raise WesmError("There is no such step.")
    return url("task", number)


@page(is_staff)
def download_zip(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    return attachment(*zip_of_task(get_object_or_404(access.tasks(), pk=number)))
