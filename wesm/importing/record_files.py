"""Files whose rows are editable records. A row replaces the record with its key, and the history keeps the old one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from datetime import timedelta
from functools import cached_property
from typing import Any
from zlib import crc32

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import DateField, Model

from wesm.admin.forms import normalize_newlines
from wesm.changes.editing import check_allowed, check_edits, save_edits
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding, Level, Refused
from wesm.changes.kinds import kind_of
from wesm.core.calendar import aware_end_of
from wesm.database.audit_trail import is_tracked
from wesm.importing.file_kind import FileKind, Sheet
from wesm.importing.reading.cells import IntervalEnd, Number
from wesm.importing.reading.codes import Code
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.layouts import Column, Layout
from wesm.importing.record_rows import Row
from wesm.importing.row_versions import VERSION, merge_with_later_changes, warn_of_values_put_back
from wesm.importing.uploads import Load, Upload
from wesm.registry.base import Coded

MAX_DATE_SHIFT = timedelta(days=45)
DATE_MOVED = "a row with another date is a new record, and the old one stays in force unless you delete it"


class RecordFile(FileKind):
    model: type[Model]
    key: tuple[str, ...] = ("code",)
    related_columns: tuple[Column, ...] = ()  # of another model's values. Each name is the path to its field.

    @property
    def permission(self) -> str:  # type: ignore[override]
        return kind_of(self.model).permission_to("change")

    @cached_property
    def layouts(self) -> tuple[Layout, ...]:
        return Layout((*self.columns, *self.related_columns, VERSION), defaults=self.defaults), *self.other_layouts

    def watched_models(self) -> list[type[Model]]:
        return [*super().watched_models(), *filter(is_tracked, self.model._meta.app_config.get_models())]

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        rows = self.store_related([row for sheet in sheets for row in self._rows(sheet)])
        self.store_distinct_rows(merge_with_later_changes(self.model, self.stored_key, rows))

    def store_distinct_rows(self, rows: Iterable[Row]) -> None:
        self.store_rows(list(self._without_duplicates(rows)))

    def store_related(self, rows: list[Row]) -> list[Row]:
        """Store the values of the `related_columns`, and return the rows that also give a record."""
        return rows

    @property
    def stored_key(self) -> tuple[str, ...]:
        """The fields that tell which stored record a row was exported from."""
        return self.key

    def store_rows(self, rows: list[Row]) -> None:
        rows = self.resolve_codes(rows)
        stored = self.stored_records(rows)
        records = {self._key_of(record): record for record in stored}
        by_id = {record.pk: record for record in stored}
        for row in rows:
            if (own := by_id.get(row.exported_from)) and self._key_of(own) == self._key(row.values):
                records[self._key_of(own)] = own  # of two notices that start together, the one that it names
            self._apply_to_record(row, records)
        self._check_rows(rows)
        for row in (row for row in rows if not (row.is_valid or row.record.pk)):
            del records[self._key(row.values)]
        all_rows, rows = rows, [row for row in rows if row.is_valid]
        self._warn_of_moved_dates(rows, stored)
        warn_of_values_put_back(self.model, rows)
        self.check_together(rows, list(records.values()))
        rows = self.rows_to_save(all_rows)
        for upload in dict.fromkeys(row.upload for row in rows):
            self._save_rows(upload, [row for row in rows if row.upload is upload])

    def rows_to_save(self, rows: list[Row]) -> list[Row]:
        """Valid rows are saved even beside faults, so that the load's later files can be checked against them."""
        return [row for row in rows if row.is_valid]

    def stored_records(self, rows: list[Row]) -> Any:
        """Return a query for the records that the rows may replace or clash with."""
        return self.model._default_manager.select_related(*self.relations())

    def check_together(self, rows: list[Row], records: list[Any]) -> None:
        """Reject the rows that would break a constraint of the database, against one another or any of the records."""

    def resolve_codes(self, rows: list[Row]) -> list[Row]:
        """Replace codes with the records that they name, creating any that may be new. Return the valid rows."""
        for name, column in self.relations().items():
            if not isinstance(column.cell, Code):
                continue
            known = {record.code.upper(): record for record in column.cell.model._default_manager.all()}
            if column.cell.may_be_new:
                self.create_related(column, rows, known)
                rows = [row for row in rows if row.is_valid]
            for row in rows:
                if row.values.get(name):
                    row.values[name] = known[row.values[name].upper()]
        return rows

    def create_related(self, column: Column, rows: list[Row], known: dict[str, Coded]) -> None:
        """Create the records that the column names and that are not yet `known`."""
        assert isinstance(column.cell, Code)
        model = column.cell.model
        new: dict[Upload, list[Coded]] = {}
        for row in rows:
            if (code := row.values.get(column.name)) and code.upper() not in known:
                record = model(code=code)
                try:
                    record.clean_fields()
                except ValidationError as error:
                    row.reject(f"{column.heading} {quoted(code)}: {' '.join(error.messages)}")
                    continue
                known[code.upper()] = record
                new.setdefault(row.upload, []).append(record)
        for upload, records in new.items():
            with upload.audit_context():
                model._default_manager.bulk_create(records)

    def relations(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns if self._field(column.name).is_relation}

    def _field(self, name: str) -> Any:
        return self.model._meta.get_field(name)

    def _rows(self, sheet: Sheet) -> Iterator[Row]:
        for block in sheet.blocks():
            for cells in block.iter_rows(named=True):
                given = {c.name: self._field_value(c, cells[c.name]) for c in self.columns if c.name in cells}
                values = given | {name: value for name, value in self.defaults.items() if cells.get(name) is None}
                related = {c.name: cells[c.name] for c in self.related_columns if c.name in cells}
                yield Row(sheet.upload, cells["file_line"], values, cells.get(VERSION.name) or "", related=related)

    def _field_value(self, column: Column, cell: Any) -> Any:
        if cell is None:
            return self._field(column.name).get_default()
        if isinstance(column.cell, IntervalEnd):
            return aware_end_of(cell)
        return column.cell.unit.decimal(cell) if isinstance(column.cell, Number) else cell

    def _key(self, values: dict[str, Any]) -> tuple[Any, ...]:
        parts = (values.get(name) for name in self.key)
        return tuple(part.upper() if isinstance(part, str) else part for part in parts)

    def _key_of(self, record: Model) -> tuple[Any, ...]:
        return self._key({name: getattr(record, name) for name in self.key})

    def _without_duplicates(self, rows: Iterable[Row]) -> Iterator[Row]:
        seen: dict[tuple[Any, ...], Row] = {}
        for row in rows:
            first = seen.setdefault(self._key(row.values), row)
            if first is row or len({first.exported_from, row.exported_from} - {None}) > 1:
                yield row
            elif first.values == row.values:
                row.upload.changes.unchanged += 1
            else:
                key = " ".join(str(row.values[name]) for name in self.key if row.values.get(name))
                row.reject(f"{key} is also given, with other values, on {first.location_from(row)}")

    def _apply_to_record(self, row: Row, records: dict[tuple[Any, ...], Any]) -> None:
        """Set the row's values on its record, new or existing."""
        row.record = record = records.setdefault(self._key(row.values), self.model())
        before = copy(record) if record.pk else None
        for name, value in row.values.items():
            # A form of release 0.1.0 stored a browser's line breaks, which are no change.
            if not (before and isinstance(old := getattr(before, name), str) and normalize_newlines(old) == value):
                setattr(record, name, value)
        row.edit = Edit(before, record)

    def _check_rows(self, rows: list[Row]) -> None:
        """Put the rows that differ from their records through the checks of every door."""
        kind, by_edit = kind_of(self.model), {row.edit: row for row in rows if row.edit.changed_fields}
        for edit, row in by_edit.items():
            try:
                check_allowed(kind, edit, row.upload.load.author)
            except (PermissionDenied, Refused) as error:
                row.reject(str(error))
        if allowed := [edit for edit, row in by_edit.items() if row.is_valid]:
            for edit, finding in check_edits(kind, allowed, rows[0].upload.load.author):
                self._report(by_edit[edit], finding)

    def _report(self, row: Row, finding: Finding) -> None:
        if finding.level == Level.FAULT:
            heading = next((column.heading for column in self.columns if column.name == finding.field), "")
            row.reject(f"{heading}: {finding.text}" if heading else finding.text)
        else:
            row.upload.findings.warn(finding.text, [str(row.record)])

    def _warn_of_moved_dates(self, rows: list[Row], stored: Iterable[Any]) -> None:
        """Warn of a new row that looks like a stored one with its date moved: the date is in the key, so both count."""
        dated = [name for name in self.key if isinstance(self._field(name), DateField)]
        if not dated:
            return
        in_file, others = {row.record.pk for row in rows}, defaultdict(list)
        for record in stored:
            if record.pk not in in_file:
                others[tuple(getattr(record, name) for name in self.key if name not in dated)].append(record)
        for row in (row for row in rows if not row.record.pk):
            undated = [name for name in row.values if not isinstance(self._field(name), DateField)]
            for other in others[tuple(getattr(row.record, name) for name in self.key if name not in dated)]:
                ends = [getattr(each, dated[0]) for each in (other, row.record)]
                near = all(ends) and abs(ends[0] - ends[1]) <= MAX_DATE_SHIFT
                if near and all(getattr(other, name) == getattr(row.record, name) for name in undated):
                    row.upload.findings.warn(DATE_MOVED, [str(other)])

    def _save_rows(self, upload: Upload, rows: list[Row]) -> None:
        by_edit = {row.edit: row for row in rows if row.edit.changed_fields}
        added = [edit.after for edit in by_edit if edit.before is None]
        edits = [f"{edit.after}: {edit.in_words()}" for edit in by_edit if edit.before]
        changes = upload.changes
        changes.replaced_digest += sum(crc32(edit.encode()) for edit in edits)
        changes.edits += edits[: changes.edits_left_to_list]
        changes.additions += (f"{record}: new" for record in added[: changes.max_listed])
        changes.new += len(added)
        changes.replaced += len(edits)
        changes.unchanged += len(rows) - len(by_edit)
        if by_edit:
            with upload.audit_context():
                for edit, finding in save_edits(kind_of(self.model), list(by_edit), upload.load.author):
                    self._report(by_edit[edit], finding)
