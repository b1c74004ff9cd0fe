"""One attempt at a load, and each file in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from wesm.changes.authors import Author
from wesm.changes.commits import WriteAttempt
from wesm.changes.log import expect_many_changes
from wesm.importing.file_report import Changes, FileFindings
from wesm.importing.packer import Packer
from wesm.importing.parsed_tables import ParsedTables
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.sources import Source
from wesm.marketdata.models import Rank, Repeat, Submission
from wesm.marketdata.originals import CompressedFile, store_submissions

STORED_TOGETHER = 32  # each holds up to a part of its file in memory meanwhile


@dataclass(frozen=True)
class Load:
    """What all the files of a load share. It is made again after a write conflict."""

    author: Author
    when: datetime
    attempt: WriteAttempt
    parsed: ParsedTables | None = None
    previewed: bool = False  # its sender confirms what a preview showed
    faults: Faults = field(default_factory=Faults)
    packer: Packer = field(default_factory=Packer)


class Upload:
    """One file of a load, or one sheet of a workbook. It becomes a submission only if it changes something."""

    def __init__(self, load: Load, source: Source, sheet: str = "", max_listed_changes: int = 0) -> None:
        self.load, self.source, self.name = load, source, source.sheet_label(sheet)
        self.kinds: list[str] = []
        self.rank = Rank.FINAL
        self.findings = FileFindings(self.name, load.faults)
        self.changes = Changes(max_listed_changes)
        self.submission: Submission | None = None
        self.repeats: list[Repeat] = []  # saved if it becomes a submission

    def ensure_submission(self) -> Submission:
        """Return its submission, storing that and the original file if this is the first call."""
        return ensure_submissions([self])[0]

    def unsaved_submission(self) -> tuple[Submission, CompressedFile]:
        load = self.load
        try:
            file = (
                CompressedFile() if load.attempt.dry_run else load.packer.packed_file(self.source)
            )  # a dry run keeps none
        except Unreadable as error:
            self.findings.add_fault(error.line, str(error))
            load.faults.refuse_if_any()
            raise
        submission = Submission(file_name=self.source.path.name, holds=", ".join(self.kinds), rank=self.rank)
        submission.submitted_by, submission.submitted_at, submission.why = load.author.name, load.when, load.author.why
        submission.repeats_recorded = True
        return submission, file

    def audit_context(self) -> Any:
        """Return a context in which the audit trail names this file as the cause of each change."""
        return self.load.author.audit_context(file=str(self.ensure_submission()))


def ensure_submissions(uploads: Sequence[Upload]) -> list[Submission]:
    """Return the uploads' submissions, storing together those that are new."""
    lacking = [upload for upload in uploads if upload.submission is None]
    for start in range(0, len(lacking), STORED_TOGETHER):
        new = {upload: upload.unsaved_submission() for upload in lacking[start : start + STORED_TOGETHER]}
        expect_many_changes()
        store_submissions(new.values())
        for upload, (submission, _) in new.items():
            upload.submission = submission
            upload.load.attempt.submissions.add(submission.pk)
    return [upload.submission for upload in uploads if upload.submission]
