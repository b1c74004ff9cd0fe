"""One attempt at a load, and each file in it."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol

import pghistory
from django.db.models import Max

from wesm.core.calendar import Span
from wesm.database.commit_lock import WriteAttempt
from wesm.database.locks import Lock, take_shared_lock
from wesm.importing.file_report import Changes, Findings
from wesm.importing.packer import Packer
from wesm.importing.parsed_tables import ParsedTables
from wesm.importing.reading.faults import Faults, Unreadable
from wesm.importing.reading.sources import Source
from wesm.marketdata.models import Rank, Repeat, Submission
from wesm.marketdata.originals import CompressedFile, create_submission


class PeriodWatcher(Protocol):
    """Finds the issued periods that a load reaches. Billing has one, and is above the loader."""

    def before_changing_records(self) -> None: ...
    def before_changing_day(self, day: Span) -> None: ...
    def periods(self) -> list[str]: ...


@dataclass(frozen=True)
class Load:
    """What all the files of a load share. It is made again after a write conflict."""

    who: str
    when: datetime
    why: str
    attempt: WriteAttempt
    reached_periods: PeriodWatcher | None = None  # if it is to report the issued periods that it reaches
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
        self.findings = Findings(self.name, load.faults)
        self.changes = Changes(max_listed_changes)
        self.submission: Submission | None = None
        self.repeats: list[Repeat] = []  # saved if it becomes a submission

    def ensure_submission(self) -> Submission:
        """Return its submission, storing that and the original file if this is the first call."""
        if self.submission is None:
            load, attempt = self.load, self.load.attempt
            if not attempt.submissions:  # before it has a number, since storing a large file takes seconds
                take_shared_lock(Lock.SUBMITTING, Submission.objects.aggregate(last=Max("pk", default=0))["last"] + 1)
            try:
                # A dry run keeps no original.
                file = CompressedFile() if attempt.dry_run else load.packer.packed_file(self.source)
            except Unreadable as error:
                self.findings.add_fault(error.line, str(error))
                load.faults.refuse_if_any()
                raise
            name, holds = self.source.path.name, ", ".join(self.kinds)
            self.submission = create_submission(
                file, name=name, holds=holds, rank=self.rank, who=load.who, when=load.when, why=load.why
            )
            attempt.submissions.add(self.submission.pk)
        return self.submission

    def audit_context(self) -> Any:
        """Return a context in which the audit trail names this file as the cause of each change."""
        return pghistory.context(who=self.load.who, why=self.load.why, file=str(self.ensure_submission()))
