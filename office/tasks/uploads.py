"""The upload task: validate the files, show the sender a preview, and load them once the sender confirms."""

import tempfile
from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone

from office.access import (
    Access,
    may_upload_any_file,
)
from office.declarations import loader_for_member
from office.file_catalogue import LOADER
from office.models import Task
from office.tasks import files, lifecycle
from wesm.core.errors import WesmError, named
from wesm.importing.file_kind import Upload
from wesm.importing.loader import Loader
from wesm.importing.reading import limits
from wesm.importing.reading.faults import printable
from wesm.importing.reading.options import NO_OPTIONS, Options

LONGEST_NAME_BYTES = 240


@transaction.atomic
def start_upload(
    access: Access, sent: Sequence[UploadedFile], why: str, when: datetime, options: Options = NO_OPTIONS
) -> Task:
    names = [printable(file.name or "") for file in sent]
    if not names or len(set(names)) < len(names) or any(len(name.encode()) > LONGEST_NAME_BYTES for name in names):
        raise WesmError("Choose one or more files, with different names of an ordinary length.")
    if large := [name for name, file in zip(names, sent, strict=True) if (file.size or 0) > limits.FILE_BYTES]:
        raise WesmError(f"A file may be up to {limits.FILE_BYTES // 10**6:,} MB. Split {named(large)}.")
    as_member = None if may_upload_any_file(access) else access.member
    details = {"files": names, "why": why, "member": as_member and as_member.code, **asdict(options)}
    Task.objects.filter(user=access.user, kind=Task.Kind.UPLOAD, status=Task.Status.FAILED).update(dismissed=True)
    task = lifecycle.start(Task.Kind.UPLOAD, f"Upload of {named(names, 3)}", details, access.user, when)
    for name, file in zip(names, sent, strict=True):
        files.keep(task, name, file)
    return task


def loader_for(access: Access) -> Loader:
    if may_upload_any_file(access):
        return replace(LOADER, allows=lambda kind: access.user.has_perm(kind.permission))
    return loader_for_member(access.acts_for)


def step(task: Task) -> None:
    confirmed = task.details.get("confirmed", False)
    if not (confirmed or task.parts.exists()):
        raise WesmError("The files are empty, or are no longer kept. Upload them again.")
    with tempfile.TemporaryDirectory(prefix="wesm-upload-") as scratch:
        paths = [Path(scratch, name) for name in task.details["files"]]
        for path in paths:
            with path.open("wb") as file:
                file.writelines(files.kept(task, path.name))
        loaded = loader_for(Access(task.user)).load(
            paths,
            who=task.started_by,
            when=timezone.now(),
            why=task.details["why"],
            dry_run=not confirmed,
            inside=Path(scratch),
            options=Options.among(task.details),
        )
    task.outcome = {
        "files": [_preview(upload, confirmed) for upload in loaded.uploads],
        "passed_over": loaded.passed_over,
    }
    task.status = Task.Status.DONE if confirmed else Task.Status.READY
    if confirmed:
        task.parts.all().delete()  # each is a submission's original now


def _preview(upload: Upload, stored: bool) -> dict[str, Any]:
    shown = ("name", "kinds", "new", "replaced", "unchanged", "changes", "notes", "warnings")
    number = upload.submission.pk if stored and upload.submission else None
    return {name: getattr(upload, name) for name in shown} | {"submission": number}
