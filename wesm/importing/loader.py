"""Loading files: all of them, or none. They are read, checked and written before the load takes the commit lock."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from wesm.changes.authors import Author, Door
from wesm.changes.commits import WriteAttempt, retry_on_conflict
from wesm.changes.findings import Finding
from wesm.importing.file_kind import FileKind, Sheet
from wesm.importing.file_report import FileFindings
from wesm.importing.kinds.unknown_headers import header_fault
from wesm.importing.parsed_tables import ParsedTables
from wesm.importing.reading.faults import Unreadable, quoted
from wesm.importing.reading.layouts import IGNORED_DATES, Layout, date_like_headings
from wesm.importing.reading.options import NO_OPTIONS, Options
from wesm.importing.reading.sources import Source, find_sources
from wesm.importing.reading.table_finder import closest_layout, find_tables
from wesm.importing.reading.text import Table
from wesm.importing.uploads import Load, Upload
from wesm.marketdata.models import Rank, Repeat

# Turns a file that is not one delimited table into tables. It may add warnings.
Converter = Callable[[Source, list[str]], list[Table]]


@dataclass(frozen=True)
class LoadResult:
    uploads: list[Upload]
    passed_over: list[str]

    @property
    def findings(self) -> list[Finding]:
        return [finding for upload in self.uploads for finding in upload.findings]


@dataclass(frozen=True)
class Loader:
    kinds: Sequence[FileKind]  # in the order they are stored: what is referred to comes first
    converters: Mapping[str, Converter]  # by suffix
    allows: Callable[[FileKind], bool] = lambda kind: True
    rank: Rank | None = None  # in place of what each file says of itself
    max_changes: int = 0  # of each file, to put in words
    previewed: bool = False
    door: Door = Door.COMMAND_LINE
    user: Any = None  # whose roles count, at any other door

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
        parsed: ParsedTables | None = None,
        attempt: WriteAttempt | None = None,
    ) -> LoadResult:
        """Load the files in one transaction, or raise `Refused` with their faults and store nothing.

        Files are named relative to the folder `inside`. Pass an `attempt` to load as part of a larger transaction.
        """
        paths, author = list(paths), Author(who, why, self.door, self.user)

        def load_once(attempt: WriteAttempt) -> LoadResult:
            load, passed_over = Load(author, when, attempt, parsed, self.previewed), list[str]()
            sources = find_sources(paths, load.faults, passed_over, inside, options)
            uploads, sheets_by_kind = self.recognise(load, sources)
            _store(load, uploads, sheets_by_kind)
            return LoadResult(uploads, passed_over)

        return load_once(attempt) if attempt else retry_on_conflict(load_once, dry_run=dry_run)

    def recognise(self, load: Load, sources: list[Source]) -> tuple[list[Upload], dict[FileKind, list[Sheet]]]:
        """Return the files' uploads, and their sheets by kind. A header that fits no kind is a fault."""
        uploads: dict[Upload, None] = {}
        sheets: dict[FileKind, list[Sheet]] = {kind: [] for kind in self.kinds}
        for position, (upload, table) in enumerate(each for source in sources for each in self._tables(load, source)):
            uploads[upload] = None
            try:
                kind, layout = self._kind_and_layout(table)
                _report_ignored_columns(layout.check_header(table), upload.findings)
                upload.rank = layout.rank(upload.source, upload.findings.notes) if self.rank is None else self.rank
                upload.kinds.append(kind.name)
                sheets[kind].append(Sheet(upload, table, layout, position))
            except Unreadable as error:
                upload.findings.add_fault(error.line, str(error))
        return list(uploads), sheets

    def _tables(self, load: Load, source: Source) -> Iterator[tuple[Upload, Table]]:
        """Yield the tables in a file, each with its upload.

        Each of a workbook's several sheets is an upload of its own, so that a line number says which it is in.
        """
        convert, notes, warnings = self.converters.get(source.path.suffix.lower()), list[str](), list[str]()
        layouts = [layout for kind in self.kinds for layout in kind.layouts]
        try:
            tables = convert(source, warnings) if convert else find_tables(source, layouts, notes)
        except Unreadable as error:
            load.faults.add(source.name, error.line, str(error))
            return
        uploads = {table.sheet: Upload(load, source, table.sheet, self.max_changes) for table in tables}
        uploads[tables[0].sheet].findings.notes += notes  # which are on the whole file
        for warning in warnings:
            uploads[tables[0].sheet].findings.warn(warning, ())
        yield from ((uploads[table.sheet], table) for table in tables)

    def _kind_and_layout(self, table: Table) -> tuple[FileKind, Layout]:
        layout = closest_layout(table, (layout for kind in self.kinds for layout in kind.layouts))
        kind = next(kind for kind in self.kinds if any(each is layout for each in kind.layouts))
        if layout.missing_columns(table):
            raise Unreadable(header_fault(table, layout, kind.name), table.header_line)
        if not self.allows(kind):
            raise Unreadable(f"this is a file of {kind.name}, which your role may not load")
        return kind, layout


def _report_ignored_columns(headings: list[str], findings: FileFindings) -> None:
    if dates := date_like_headings(headings):
        findings.warn(IGNORED_DATES, map(quoted, dates))
    if others := [heading for heading in headings if heading not in dates]:
        findings.notes.add(f"ignored, as unknown: {', '.join(map(quoted, others))}")


def _store(load: Load, uploads: list[Upload], sheets_by_kind: dict[FileKind, list[Sheet]]) -> None:
    """Store each kind's sheets, in the order of the kinds, or raise `Refused` with every fault."""
    models = {model for kind, sheets in sheets_by_kind.items() if sheets for model in kind.watched_models()}
    load.attempt.watch(models)
    all_sheets = [sheet for sheets in sheets_by_kind.values() for sheet in sheets]
    if load.parsed:
        load.parsed.refresh_codes()  # `infer_records` may read a table before any kind is stored
    originals = [] if load.attempt.dry_run else [sheet.upload.source for sheet in all_sheets]
    with load.packer.packing_in_background(originals):
        for kind, sheets in sheets_by_kind.items():
            if sheets:
                if load.parsed:
                    load.parsed.refresh_codes()
                if kind.needs_commit_lock and not load.faults.count:
                    load.attempt.take_commit_lock()
                kind.store(load, sheets)
            kind.infer_records(load, all_sheets)
    load.faults.refuse_if_any()
    for upload in uploads:
        if upload.submission:
            for repeat in upload.repeats:
                repeat.submission = upload.submission
            Repeat.objects.bulk_create(upload.repeats)
