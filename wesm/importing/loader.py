"""Loading files: all of them, or none. They are read, checked and written before the load takes its turn."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from wesm.database.audit_trail import count_of_changes_by_others
from wesm.database.turns import Turn, in_turn
from wesm.importing.file_kind import FileKind, Sheet, Upload
from wesm.importing.packer import Packer
from wesm.importing.parsed_tables import ParsedTables
from wesm.importing.reading.faults import Faults, Unreadable, quoted
from wesm.importing.reading.layouts import IGNORED_DATES, Layout, like_dates
from wesm.importing.reading.options import NO_OPTIONS, Options
from wesm.importing.reading.sources import Source, find_sources
from wesm.importing.reading.table_finder import closest, tables_in
from wesm.importing.reading.text import Table
from wesm.importing.series_files import SeriesFile
from wesm.marketdata.models import Rank, Repeat
from wesm.marketdata.overtaking import ReachedPeriods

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
    previewed: bool = False
    names_issued_periods: bool = True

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
        turn: Turn | None = None,
    ) -> Loaded:
        """Load the files in one transaction, or raise `Refused` with their faults and store nothing.

        Files are named relative to the folder `inside`. A `turn` is that of larger work, of which this is a part.
        """
        paths = list(paths)

        def attempt(turn: Turn) -> Loaded:
            faults, passed_over, packer = Faults(), list[str](), Packer()
            sources = find_sources(paths, faults, passed_over, inside, options)
            reached = ReachedPeriods(turn) if self.names_issued_periods else None
            shared: dict[str, Any] = {"turn": turn, "packer": packer, "reached": reached}
            shared |= {"most_changes": self.most_changes, "previewed": self.previewed}
            files = [Upload(each, who, when, faults, why, **shared) for each in sources]
            uploads, sheets = self._sorted_by_kind(files, parsed)
            in_order = [sheet.upload.source for each in sheets.values() for sheet in each]
            with packer.working_ahead([] if turn.dry_run else in_order):
                self._store(uploads, sheets, faults, turn, parsed)
            changed = any(upload.submission for upload in uploads)
            return Loaded(uploads, passed_over, reached.names() if reached and changed else [])

        return attempt(turn) if turn else in_turn(attempt, dry_run=dry_run)

    def _sorted_by_kind(
        self, files: list[Upload], parsed: ParsedTables | None
    ) -> tuple[list[Upload], dict[FileKind, list[Sheet]]]:
        uploads: dict[Upload, None] = {}
        sheets: dict[FileKind, list[Sheet]] = {kind: [] for kind in self.kinds}
        for place, (upload, table) in enumerate(each for file in files for each in self._tables(file)):
            uploads[upload] = None
            try:
                kind, layout = self._kind_of(upload, table)
                sheets[kind].append(Sheet(upload, table, layout, parsed=parsed, place=place))
            except Unreadable as error:
                upload.fault(error.line, str(error))
        return list(uploads), sheets

    def _store(
        self,
        uploads: list[Upload],
        sheets: dict[FileKind, list[Sheet]],
        faults: Faults,
        turn: Turn,
        parsed: ParsedTables | None,
    ) -> None:
        records = {each for kind in self.kinds if sheets[kind] for each in kind.rests_on()}
        turn.watch(lambda: count_of_changes_by_others(records))
        every_sheet = [sheet for each in sheets.values() for sheet in each]
        if parsed:
            parsed.note_codes()  # `draw_on` may read a table before any kind is stored
        for kind, its_sheets in sheets.items():
            if its_sheets:
                if parsed:
                    parsed.note_codes()
                if (reached := its_sheets[0].upload.reached) and not isinstance(kind, SeriesFile):
                    reached.before_changing_records()
                if kind.in_turn and not faults.count:
                    turn.take()
                kind.store(its_sheets)
            kind.draw_on(every_sheet)
        faults.refuse_if_any()
        for upload in uploads:
            if upload.submission:
                for repeat in upload.repeats:
                    repeat.submission = upload.submission
                Repeat.objects.bulk_create(upload.repeats)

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

    def _kind_of(self, upload: Upload, table: Table) -> tuple[FileKind, Layout]:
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
        return kind, layout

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
