"""Loading files of any kind. By default there is no preview and no second person, as on the command line."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from office.file_catalogue import CONVERTERS, KINDS
from office.workflows.consequences import follow_up
from settlement.metering.load_preview import findings_raised_by
from wesm.changes.commits import WriteAttempt, retry_on_conflict
from wesm.changes.findings import Finding
from wesm.importing.loader import Loader
from wesm.importing.uploads import Upload

LOADER = Loader(KINDS, CONVERTERS)


@dataclass(frozen=True)
class Loaded:
    uploads: list[Upload]
    passed_over: list[str]
    issued_periods: list[str]  # those that it reaches
    findings: list[Finding]  # on the whole load, and then on each file


def load_files(paths: Iterable[Path], *, loader: Loader = LOADER, dry_run: bool = False, **options: Any) -> Loaded:
    """Load all the files or none. The options are those of `Loader.load`."""
    paths = list(paths)

    def load_once(attempt: WriteAttempt) -> Loaded:
        result = loader.load(paths, attempt=attempt, **options)
        consequences = follow_up(attempt)
        attempt.take_commit_lock()  # which may add to the findings
        findings = [*consequences.findings, *result.findings]
        findings += findings_raised_by(attempt.submissions) if dry_run else []
        return Loaded(result.uploads, result.passed_over, consequences.issued_periods, findings)

    return retry_on_conflict(load_once, dry_run=dry_run)
