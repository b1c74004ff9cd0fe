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

from office.access import Access, may_change_registrations, may_upload_any_file
from office.models import Task
from office.workflows import task_files
from office.workflows.loading import LOADER, Loaded, load_files
from office.workflows.member_uploads import declarations_made_by, loader_for_member
from office.workflows.metering.estimates import UploadedMeterData
from office.workflows.metering.mappings import readings_file, readings_file_name
from office.workflows.tasks import confirm_task, start_task
from settlement.billing.reached_periods import issued_periods_warning
from wesm.changes.authors import Author, Door, ReasonRequired
from wesm.changes.findings import Finding, Level, as_warnings
from wesm.core.calendar import Span
from wesm.core.errors import WesmError, comma_list
from wesm.importing.kinds.trading import Meter as MeterData
from wesm.importing.loader import Loader
from wesm.importing.parsed_tables import ParsedTables
from wesm.importing.reading.options import NO_OPTIONS, Options
from wesm.importing.uploads import Upload
from wesm.registry.models import Meter

MAX_LISTED_CHANGES = 20_000  # of each file, listed in a preview
PARSED_FOLDER = "parsed"  # among the task's files. The preview leaves its parsed rows there.


@transaction.atomic
def queue_upload(
    access: Access, files: Sequence[UploadedFile], why: str, when: datetime, options: Options = NO_OPTIONS
) -> Task:
    names = task_files.checked_file_names(files)
    if options.register and not may_change_registrations(access):
        raise WesmError("Registering resources needs the role of registration clerk as well.")
    as_member = None if may_upload_any_file(access) else access.member
    details = {"files": names, "why": why, "member": as_member and as_member.code, **asdict(options)}
    details["size"] = sum(file.size or 0 for file in files)
    Task.objects.filter(user=access.user, kind=Task.Kind.UPLOAD, status=Task.Status.FAILED).update(dismissed=True)
    task = start_task(Task.Kind.UPLOAD, f"Upload of {comma_list(names, 3)}", details, access.user, when)
    for name, file in zip(names, files, strict=True):
        task_files.store_file(task, name, file)
    return task


def queue_reapplying(access: Access, meter: Meter, span: Span, why: str, when: datetime, options: Options) -> Task:
    """Queue an upload of the meter's loaded readings, so that its mappings apply to them as they now are."""
    readings = {"meter": meter.pk, "span": str(span), **asdict(options)}
    details = {"files": [readings_file_name(meter)], "why": why, "member": None, "readings": readings}
    details |= asdict(NO_OPTIONS)
    return start_task(Task.Kind.UPLOAD, f"Applying the mappings of {meter} to {span}", details, access.user, when)


def _store_readings(task: Task) -> None:
    wanted = task.details["readings"]
    meter, span = Meter.objects.get(pk=wanted["meter"]), Span.parse(wanted["span"])
    with readings_file(meter, span, timezone.now(), Options.from_dict(wanted)) as path, path.open("rb") as file:
        task.parts.all().delete()
        task_files.store_file(task, path.name, file)


def loader_for(access: Access) -> Loader:
    if may_upload_any_file(access):
        kinds = [UploadedMeterData() if isinstance(kind, MeterData) else kind for kind in LOADER.kinds]
        loader = replace(LOADER, kinds=kinds, door=Door.BROWSER, user=access.user)
        return replace(loader, allows=lambda kind: access.user.has_perm(kind.permission))
    return loader_for_member(access.submits_for)


def advance_upload(task: Task) -> None:
    """Preview the files or, once the sender has confirmed, load them."""
    confirmed = task.details.get("confirmed", False)
    if "readings" in task.details and not confirmed:
        _store_readings(task)
    if not (confirmed or task.parts.exists()):
        raise WesmError("The files are empty, or are no longer kept. Upload them again.")
    loader = replace(loader_for(Access(task.user)), max_changes=MAX_LISTED_CHANGES, previewed=True)
    with (
        tempfile.TemporaryDirectory(prefix="wesm-upload-") as scratch,
        task_files.restored_folder(task, PARSED_FOLDER) as parsed,
    ):
        with transaction.atomic():
            loaded = load_files(
                task_files.write_uploaded_files(Path(scratch), task),
                loader=loader,
                who=task.started_by,
                when=timezone.now(),
                why=task.details["why"],
                dry_run=not confirmed,
                inside=Path(scratch),
                options=Options.from_dict(task.details),
                parsed=ParsedTables(parsed),
            )
            differences = _changes_since_preview(task.outcome, loaded) if confirmed else []
            stored = confirmed and not differences
            transaction.set_rollback(not stored)
        if not stored:
            task_files.store_folder(task, PARSED_FOLDER, parsed)
    task.outcome = {
        "files": [_file_summary(upload, stored) for upload in loaded.uploads],
        "passed_over": loaded.passed_over,
        "issued_periods": loaded.issued_periods,
        "findings": [asdict(each) for each in loaded.findings],
        "moved": differences,
        "declarations": [each.pk for each in declarations_made_by(loader)] if stored else [],
        "estimates": [
            x.pk for kind in loader.kinds if stored and isinstance(kind, UploadedMeterData) for x in kind.requests
        ],
    }
    task.status, task.details["confirmed"] = Task.Status.DONE if stored else Task.Status.READY, stored
    if stored:
        task.parts.all().delete()  # each is a submission's original now


def upload_findings(task: Task) -> list[Finding]:
    """Return the warnings and notes of an upload. One from release 0.2.0 has them only as text."""
    if "findings" in task.outcome:
        return [Finding(**each | {"level": Level(each["level"])}) for each in task.outcome["findings"]]
    return as_warnings(issued_periods_warning(task.outcome.get("issued_periods", []))) + [
        Finding(level, text, file["name"])
        for file in task.outcome.get("files", ())
        for level, name in ((Level.WARNING, "warnings"), (Level.NOTE, "notes"))
        for text in file[name]
    ]


def needs_reason(task: Task, door: Door) -> bool:
    return bool(door.needs_reason and task.outcome.get("issued_periods") and not task.details["why"])


def confirm_upload(task: Task, author: Author) -> None:
    if needs_reason(task, author.door) and not author.why:
        raise ReasonRequired("These files reach an issued period. Say why they are loaded.")
    confirm_task(task, author.why)


def _changes_since_preview(preview: dict[str, Any], loaded: Loaded) -> list[str]:
    """Return what the load would do that its preview did not show. Whoever confirms, confirms what they saw."""
    previewed, differences = {file["name"]: file for file in preview.get("files", ())}, []
    for upload in loaded.uploads:
        file, changes = previewed.get(upload.name, {}), upload.changes
        # Release 0.1.0 kept no version of a preview, only its counts.
        counts = [(file.get(name), getattr(changes, name)) for name in ("new", "replaced", "unchanged")]
        if file.get("version", changes.version) != changes.version or any(then != now for then, now in counts):
            shown = set(file.get("changes", ()))
            unseen = [f"{upload.name}: {change}" for change in changes.edits if change not in shown]
            differences += unseen[:20] or [f"{upload.name}: it now changes other rows"]
    unseen_periods = set(loaded.issued_periods) - set(preview.get("issued_periods", loaded.issued_periods))
    return differences + [f"It now reaches the issued period {period}" for period in sorted(unseen_periods)]


def _file_summary(upload: Upload, stored: bool) -> dict[str, Any]:
    findings, changes = upload.findings, upload.changes
    return {name: getattr(changes, name) for name in ("new", "replaced", "unchanged", "extent", "version")} | {
        "name": upload.name,
        "kinds": upload.kinds,
        "notes": findings.notes,
        "warnings": [each.sentence for each in findings if each.level == Level.WARNING],
        "changes": [*changes.edits, *changes.additions][:MAX_LISTED_CHANGES],
        "submission": upload.submission.pk if stored and upload.submission else None,
    }
