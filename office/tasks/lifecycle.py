"""The queued function that takes a `Task` one step on."""

from collections.abc import Callable

from office.models import Task
from office.workflows.documents import write_documents
from office.workflows.resettling.background import advance_resettlement
from office.workflows.runs import advance_runs
from office.workflows.tasks import advance_task
from office.workflows.uploads import advance_upload
from office.workflows.what_if.background import advance_what_if

WORKFLOW_BY_KIND: dict[str, Callable[[Task], None]] = {
    Task.Kind.UPLOAD: advance_upload,
    Task.Kind.RUNS: advance_runs,
    Task.Kind.DOCUMENTS: write_documents,
    Task.Kind.WHAT_IF: advance_what_if,
    Task.Kind.RESETTLE: advance_resettlement,
}


def work_on(number: int, _unit: int) -> None:
    advance_task(number, WORKFLOW_BY_KIND)
