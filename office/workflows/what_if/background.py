"""The background task that answers a what-if."""

import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone

from office.models import Task
from office.workflows import task_files
from office.workflows.tasks import start_task
from office.workflows.what_if.asking import start_what_if
from office.workflows.what_if.question import Question
from settlement.runs.models import WhatIf
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, comma_list
from wesm.importing.reading.options import Options
from wesm.jobs.runs import Status, check_run_span

OPTION_NAMES = ("name", "dispatch", "estimate_meters")


@transaction.atomic
def queue_what_if(span: Span, files: Sequence[UploadedFile], values: dict[str, Any], user: Any, when: datetime) -> Task:
    """Queue a what-if. `values` holds the `OPTION_NAMES`, and any options for reading the files."""
    check_run_span(span)
    names = task_files.checked_file_names(files)
    details = {"span": str(span), "files": names, **{name: values[name] for name in OPTION_NAMES}}
    title = f"What-if on {span}: {values['name'] or comma_list(names, 3)}"
    task = start_task(Task.Kind.WHAT_IF, title, details | asdict(Options.from_dict(values)), user, when)
    for name, file in zip(names, files, strict=True):
        task_files.store_file(task, name, file)
    return task


def advance_what_if(task: Task) -> None:
    """Try the files, and then follow the two runs. The end of the one that it follows queues this step again."""
    if "what_if" not in task.outcome:
        task.outcome = {"what_if": _start_from_task(task).pk}
    run = task.settlement_run = WhatIf.objects.get(pk=task.outcome["what_if"]).deciding_run
    if run.status != Status.RUNNING:
        run.check_finished()
        task.status = Task.Status.DONE
        task.parts.all().delete()


def _start_from_task(task: Task) -> WhatIf:
    if not task.parts.exists():
        raise WesmError("The files are empty, or are no longer kept. Ask again.")
    with tempfile.TemporaryDirectory(prefix="wesm-upload-") as scratch:
        question = Question(
            Span.parse(task.details["span"]),
            task_files.write_uploaded_files(Path(scratch), task),
            task.started_by,
            timezone.now(),
            options=Options.from_dict(task.details),
            inside=Path(scratch),
            **{name: task.details[name] for name in OPTION_NAMES},
        )
        return start_what_if(question)
