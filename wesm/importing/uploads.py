"""One attempt at a load, and each file in it."""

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
from wesm.marketdata.originals import CompressedFile, create_submission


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
        if self.submission is None:
            load, attempt = self.load, self.load.attempt
            try:
                # A dry run keeps no original.
                file = CompressedFile() if attempt.dry_run else load.packer.packed_file(self.source)
            except Unreadable as error:
                self.findings.add_fault(error.line, str(error))
                load.faults.refuse_if_any()
                raise
            expect_many_changes()
            name, holds = self.source.path.name, ", ".join(self.kinds)
            self.submission = create_submission(
                file, name=name, holds=holds, rank=self.rank, who=load.author.name, when=load.when, why=load.author.why
            )
            attempt.submissions.add(self.submission.pk)
        return self.submission

    def audit_context(self) -> Any:
        """Return a context in which the audit trail names this file as the cause of each change."""
        return self.load.author.audit_context(file=str(self.ensure_submission()))
