"""Background tasks that build zips of statements and audit packs, which take too long for a web request."""

import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

from django.utils import timezone

from office.models import Task
from office.workflows import task_files
from office.workflows.tasks import start_task
from settlement.billing.drafts import StatementSet
from settlement.billing.models import Issue, Resettlement
from settlement.reports.audit import issues_of_quarter, write_audit_pack
from settlement.reports.covering_summary import write_covering_summaries
from settlement.reports.statements.statement_writer import write_statements
from wesm.changes.findings import Finding, Level, Refused
from wesm.core.errors import WesmError
from wesm.documents.saving import write_zip


def queue_statements_zip(issue: Issue, user: Any, when: datetime, *, lines: bool = False) -> Task:
    return start_task(Task.Kind.DOCUMENTS, f"Statements of {issue}", {"issue": issue.pk, "lines": lines}, user, when)


def queue_summaries_zip(resettlement: Resettlement, user: Any, when: datetime) -> Task:
    title = f"{resettlement}: covering summaries"
    return start_task(Task.Kind.DOCUMENTS, title, {"resettlement": resettlement.pk}, user, when)


def auditable_quarter(quarter: str) -> str:
    """Return the quarter's name, or refuse it if no pack could be made of it."""
    try:
        return issues_of_quarter(quarter)[0]
    except WesmError as error:
        raise Refused([Finding(Level.FAULT, str(error), field="quarter")]) from error


def queue_audit_pack(quarter: str, user: Any, when: datetime) -> Task:
    name = auditable_quarter(quarter)
    return start_task(Task.Kind.DOCUMENTS, f"Audit pack {name}", {"quarter": name}, user, when)


def write_documents(task: Task) -> None:
    with tempfile.TemporaryDirectory(prefix="wesm-documents-") as scratch:
        folder = Path(scratch)
        if quarter := task.details.get("quarter"):
            path = write_zip(write_audit_pack(quarter, folder, timezone.now()), folder, f"audit-{quarter}.zip")
        elif number := task.details.get("resettlement"):
            written = write_covering_summaries(Resettlement.objects.get(pk=number), folder)
            path = write_zip(written, folder, f"resettlement-{number}.zip")
        else:
            issue = Issue.objects.get(pk=task.details["issue"])
            written = write_statements(StatementSet.from_issue(issue), folder, lines=task.details["lines"])
            path = write_zip(written, folder, f"statements-{issue.period}-issue-{issue.sequence}.zip")
        with path.open("rb") as file:
            task_files.store_file(task, path.name, file)
    task.outcome, task.status = {"file": path.name}, Task.Status.DONE


def zip_of_task(task: Task) -> tuple[str, Iterator[bytes]]:
    if "file" not in task.outcome or not task.parts.exists():
        raise WesmError("This task has no file, or it is no longer kept.")
    return task.outcome["file"], task_files.read_file(task, task.outcome["file"])
