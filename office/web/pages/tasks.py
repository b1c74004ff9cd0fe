"""The page of a task: its progress, preview or failure, and the actions on it."""

from collections.abc import Iterable, Iterator

from django import forms
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404

from dispatch.models.runs import DispatchRun
from office.access import Access, anyone, may_upload, staff
from office.models import Declaration, Task
from office.web.blocks import (
    Button,
    Buttons,
    FormBlock,
    Notice,
    Page,
    Pager,
    Progress,
    Rows,
    badge,
    submission_link,
    text_columns,
    to,
    url,
)
from office.web.forms import text
from office.web.views import action, page, refusal
from office.workflows.documents import zip_of_task
from office.workflows.resettling.background import resettlement_progress
from office.workflows.runs import run_progress
from office.workflows.tasks import cancel_task, confirm_task, dismiss_task, retry_task
from office.workflows.uploads import MOST_CHANGES
from wesm.admin.attachments import attachment
from wesm.core.calendar import Span, period_of
from wesm.core.errors import WesmError, issued_periods_warning, pluralize
from wesm.documents.content import Column, Facts, Table, Value

Status = Task.Status


class ReasonForm(forms.Form):
    why = text("Why", "A change to an issued period needs a reason.")
    step = forms.CharField(initial="confirm", widget=forms.HiddenInput)


def task_table(title: str, tasks: Iterable[Task]) -> Table:
    rows: Rows = [
        [
            to(each, "task", each.pk),
            badge(each.status, each.get_status_display()),
            each.started_at,
            each.started_by,
            each.failure.partition("\n")[0].rstrip(":"),
        ]
        for each in tasks
    ]
    return Table(title, text_columns("Task", "Status", "Started", "By", ""), rows)


@page(anyone)
def task(request: HttpRequest, access: Access, number: int) -> Page:
    found = get_object_or_404(access.tasks(), pk=number)
    facts: list[tuple[str, Value]] = [
        ("Status", badge(found.status, found.get_status_display())),
        ("Started", found.started_at),
        ("By", found.started_by),
    ]
    facts += [("Run", to(run, "dispatch-run" if isinstance(run, DispatchRun) else "run", run.pk)) for run in found.runs]
    asks_why = found.status == Status.READY and _needs_a_reason(found) and access.may_steer(found)
    blocks = [
        Facts("", facts),
        *_state(found, access),
        FormBlock(ReasonForm(), "Confirm and load", url=url("control-task", number)) if asks_why else None,
        Buttons(list(_buttons(found, access))),
        *_faults(request, found),
        *_files(request, found, access),
    ]
    return Page(found.title, blocks, live=found.status == Status.WORKING)


def _needs_a_reason(found: Task) -> bool:
    return bool(found.outcome.get("issued_periods")) and not found.details["why"]


def _state(found: Task, access: Access) -> Iterator[object]:
    if moved := found.outcome.get("moved"):
        yield Notice("Nothing was loaded, because the data changed after your preview. Check it again.", "bad", moved)
    if periods := found.outcome.get("issued_periods"):
        yield Notice(issued_periods_warning(periods))
    if warnings := [f"{file['name']}: {each}" for file in found.outcome.get("files", ()) for each in file["warnings"]]:
        yield Notice("Some values look wrong.", items=warnings)
    if found.status == Status.WORKING:
        doing = {
            Task.Kind.UPLOAD: "Loading" if found.details.get("confirmed") else "Checking the files",
            Task.Kind.DOCUMENTS: "Writing the documents",
            Task.Kind.WHAT_IF: "Trying the files",
        }
        if found.kind == Task.Kind.RESETTLE:
            yield Progress(*resettlement_progress(found))
        if found.runs:
            done, total = run_progress(found.runs[-1])
            yield Progress(f"{found.runs[-1]}: {done} of {pluralize(total, 'day')} done.", done, total)
        elif found.kind != Task.Kind.RESETTLE:
            yield Progress(f"{doing.get(Task.Kind(found.kind), 'Checking the inputs')}. You may leave this page.", 0, 0)
    elif "faults" in found.outcome:
        faults = pluralize(found.outcome["fault_count"], "fault")
        yield Notice(f"Nothing was loaded, because of {faults}. Correct the files, and upload them again.", "bad")
    elif found.failure:
        yield refusal(found.failure)
    elif found.status == Status.READY:
        yield Notice("The files have no faults. Nothing is loaded until you confirm.", "good")
    elif numbers := found.outcome.get("declarations"):
        yield _declared(access.declarations().filter(pk__in=numbers).reverse())
        if any(file["submission"] for file in found.outcome["files"]):
            yield Notice("The offers and forecasts are loaded.", "good")
    elif found.status == Status.DONE and found.kind == Task.Kind.UPLOAD:
        yield Notice("The files are loaded.", "good")


def _declared(declarations: Iterable[Declaration]) -> Notice:
    made = list(declarations)
    links = [to(f"Declaration {each.pk}, to {each.buyer}: {each.status}", "declaration", each.pk) for each in made]
    if any(each.status == Declaration.Status.WAITING for each in made):
        return Notice("Your BCQs are waiting for the buyer. They count once the buyer confirms them.", items=links)
    return Notice("Your BCQs were declared to the buyer.", "plain", links)


def _buttons(found: Task, access: Access) -> Iterator[Button]:
    def steering(text: str, step: str, primary: bool = False) -> list[Button]:
        return [Button(text, url("control-task", found.pk), {"step": step}, primary)] * access.may_steer(found)

    if found.status == Status.READY and not _needs_a_reason(found):
        yield from steering("Confirm and load", "confirm", True)
    if found.status in (Status.WORKING, Status.READY):
        yield from steering("Cancel", "cancel")
    elif "faults" in found.outcome and found.kind == Task.Kind.WHAT_IF:
        if access.may_steer(found):
            yield Button("Ask again with corrected files", url("ask-what-if"), primary=True)
    elif "faults" in found.outcome and may_upload(access):
        yield Button("Upload corrected files", url("upload"), primary=True)
    elif found.status != Status.DONE:
        yield from steering("Retry", "retry", True)
    if found.status == Status.FAILED and not found.dismissed and access.reads_all:
        yield from steering("Dismiss from the home page", "dismiss")
    if "file" in found.outcome:
        yield Button(f"Download {found.outcome['file']}", url("task-file", found.pk), primary=True)
    elif number := found.outcome.get("resettlement") or found.details.get("resettlement"):
        yield Button(f"Go to re-settlement {number}", url("resettlement", number), primary=found.status == Status.DONE)
    elif found.kind == Task.Kind.RUNS and found.status != Status.WORKING:
        period = period_of(Span.parse(found.details["span"]).last_day)
        yield Button(f"Go to period {period}", url("period", period), primary=found.status == Status.DONE)
    elif found.kind == Task.Kind.WHAT_IF and found.status == Status.DONE:
        yield Button("See who gains and loses", url("what-if", found.outcome["what_if"]), primary=True)
    elif found.status == Status.DONE:
        yield Button("See what is next", url("admin:index"), primary=True)


def _faults(request: HttpRequest, found: Task) -> Iterator[object]:
    if faults := found.outcome.get("faults"):
        pager = Pager.of(request, faults)
        rows = [[file, str(line or ""), cause] for file, line, cause in pager.part]
        yield Table("Faults", text_columns("File", "Line", "Cause"), rows)
        yield pager


def _files(request: HttpRequest, found: Task, access: Access) -> Iterator[object]:
    if not (files := found.outcome.get("files")):
        return
    counts = [Column(name, 0) for name in ("New", "Changed", "Unchanged")]
    columns = [*text_columns("File", "Holds"), *counts, *text_columns("Days", "Notes")]
    rows: Rows = [
        [
            submission_link(file["name"], file["submission"] if access.reads_all else None),
            ", ".join(file["kinds"]),
            *(file[name] for name in ("new", "replaced", "unchanged")),
            file.get("extent", ""),
            "; ".join(file["notes"]),
        ]
        for file in files
    ]
    rows += [[name, "passed over, as it is not a data file", *[None] * 5] for name in found.outcome["passed_over"]]
    yield Table("Rows", columns, rows)
    if changes := [[file["name"], change] for file in files for change in file["changes"]]:
        pager = Pager.of(request, sorted(changes, key=lambda row: row[1].endswith(": new")))
        cut_short = any(len(file["changes"]) == MOST_CHANGES for file in files)
        note = f"The first {MOST_CHANGES:,} of each file." if cut_short else ""
        yield Table("Changes", [Column("File"), Column("Change")], list(pager.part), note=note)
        yield pager


@action(anyone)
def steer(request: HttpRequest, access: Access, number: int) -> str:
    found = get_object_or_404(access.tasks(), pk=number)
    if not access.may_steer(found):
        raise PermissionDenied
    match request.POST.get("step"):
        case "confirm":
            why = form.cleaned_data["why"] if (form := ReasonForm(request.POST)).is_valid() else ""
            if _needs_a_reason(found) and not why:
                raise WesmError("These files reach an issued period. Say why they are loaded.")
            confirm_task(found, why)
        case "cancel":
            cancel_task(found, access.user.get_username())
        case "retry":
            retry_task(found)
        case "dismiss":
            dismiss_task(found)
        case _:
            raise WesmError("There is no such step.")
    return url("task", number)


@page(staff)
def task_file(request: HttpRequest, access: Access, number: int) -> HttpResponseBase:
    return attachment(*zip_of_task(get_object_or_404(access.tasks(), pk=number)))
