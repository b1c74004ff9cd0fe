"""Loading files: all of them, or none."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.db import transaction

from wesm.database.billed_periods import BilledPeriods
from wesm.database.locks import Lock, hold
from wesm.importing.file_kind import FileKind, Sheet, Upload
from wesm.importing.reading.faults import Faults, Unreadable, quoted
from wesm.importing.reading.layouts import IGNORED_DATES, Layout, like_dates
from wesm.importing.reading.options import NO_OPTIONS, Options
from wesm.importing.reading.sources import Source, find_sources
from wesm.importing.reading.table_finder import closest, tables_in
from wesm.importing.reading.text import Table
from wesm.marketdata.models import Rank, Repeat

# Turns a file that is not one delimited table into tables. It may add notes for the summary.
Converter = Callable[[Source, list[str]], list[Table]]


@dataclass(frozen=True)
class Loaded:
    uploads: list[Upload]
    passed_over: list[str]
    issued_periods: list[str]  # those that it reaches


@dataclass(frozen=True)
class Loader:
    kinds: Sequence[FileKind]  # in the order they are stored: what is referred to comes first
    converters: Mapping[str, Converter]  # by suffix
    allows: Callable[[FileKind], bool] = lambda kind: True
    rank: Rank | None = None  # in place of what each file says of itself
    most_changes: int = 0  # of each file, to put in words
    names_issued_periods: bool = True  # which takes a look at each of them

    def load(
        self,
        paths: Iterable[Path],
        *,
        who: str,
        when: datetime,
        why: str = "",
        dry_run: bool = False,
        inside: Path | None = None,
        options: Options = NO_OPTIONS,
    ) -> Loaded:
        """Load the files in one transaction, or raise `Refused` with their faults and store nothing.

        Files are named relative to the folder `inside`.
        """
        faults, passed_over = Faults(), list[str]()
        uploads: dict[Upload, None] = {}
        sheets: dict[FileKind, list[Sheet]] = {kind: [] for kind in self.kinds}
        for source in find_sources(paths, faults, passed_over, inside, options):
            for upload, table in self._tables(Upload(source, who, when, faults, why, most_changes=self.most_changes)):
                uploads[upload] = None
                try:
                    kind, sheet = self._sheet(upload, table)
                    sheets[kind].append(sheet)
                except Unreadable as error:
                    upload.fault(error.line, str(error))
        with transaction.atomic():
            hold(Lock.LOADING)  # one load at a time, so that a higher number is a later submission
            billed = BilledPeriods() if self.names_issued_periods else None
            for kind, its_sheets in sheets.items():
                if its_sheets:
                    kind.store(its_sheets)
                kind.draw_on([sheet for each in sheets.values() for sheet in each])
            faults.refuse_if_any()
            for upload in uploads:
                if upload.submission:
                    for repeat in upload.repeats:
                        repeat.submission = upload.submission
                    Repeat.objects.bulk_create(upload.repeats)
            reached = billed.reached() if billed and any(upload.submission for upload in uploads) else []
            transaction.set_rollback(dry_run)
        return Loaded(list(uploads), passed_over, reached)

    def _tables(self, upload: Upload) -> list[tuple[Upload, Table]]:
        """Return the tables in a file, each with its upload.

        Each of a workbook's several sheets is an upload of its own, so that a line number says which it is in.
        """
        source = upload.source
        convert = self.converters.get(source.path.suffix.lower())
        layouts = [layout for kind in self.kinds for layout in kind.layouts]
        try:
            tables = convert(source, upload.notes) if convert else tables_in(source, layouts, upload.notes)
        except Unreadable as error:
            upload.fault(error.line, str(error))
            return []
        return [
            (upload.of_sheet(table.sheet, first=table is tables[0]) if table.sheet else upload, table)
            for table in tables
        ]

    def _sheet(self, upload: Upload, table: Table) -> tuple[FileKind, Sheet]:
        kind, layout = self._recognise(table)
        if not self.allows(kind):
            raise Unreadable(f"this is a file of {kind.name}, which your role may not load")
        unknown = layout.check_header(table)
        if dates := like_dates(unknown):
            upload.doubts.setdefault(IGNORED_DATES, set()).update(map(quoted, dates))
        if ignored := [heading for heading in unknown if heading not in dates]:
            upload.note(f"ignored, as unknown: {', '.join(map(quoted, ignored))}")
        upload.rank = layout.rank(upload.source, upload.notes) if self.rank is None else self.rank
        upload.kinds.append(kind.name)
        return kind, Sheet(upload, table, layout)

    def _recognise(self, table: Table) -> tuple[FileKind, Layout]:
        layout = closest(table, (layout for kind in self.kinds for layout in kind.layouts))
        kind = next(kind for kind in self.kinds if any(each is layout for each in kind.layouts))
        if missing := layout.missing_from(table):
            guess = (
                f" A file of {kind.name} would need {', '.join(missing)}." if len(layout.found_in(table)) > 1 else ""
            )
            raise Unreadable(
                f"the header {quoted(','.join(table.header))} is of no known kind.{guess}", table.header_line
            )
        return kind, layout
