"""Files whose rows are editable records. A row replaces the record with its key, and the history keeps the old one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any
from zlib import crc32

from django.core.exceptions import ValidationError
from django.db.models import DateField, Model

from wesm.admin.forms import normalize_newlines
from wesm.core.calendar import aware_end_of
from wesm.database.audit_trail import is_tracked
from wesm.database.days import check_day
from wesm.importing.file_kind import FileKind, Sheet
from wesm.importing.reading.cells import IntervalEnd, Number
from wesm.importing.reading.codes import Code
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.layouts import Column
from wesm.importing.uploads import Load, Upload
from wesm.registry.base import Coded

MAX_DATE_SHIFT = timedelta(days=45)
DATE_MOVED = "a row with another date is a new record, and the old one stays in force unless you delete it"


@dataclass
class Row:
    upload: Upload
    line: int
    values: dict[str, Any]  # by field, for the columns that the file has
    record: Any = None
    is_new: bool = False
    changes: list[str] = field(default_factory=list)
    is_valid: bool = True

    def reject(self, cause: str) -> None:
        """Note a fault, and leave the row out of what is saved."""
        self.upload.findings.add_fault(self.line, cause)
        self.is_valid = False

    def location_from(self, other: "Row") -> str:
        return f"line {self.line}" if self.upload is other.upload else f"{self.upload.name}, line {self.line}"


class RecordFile(FileKind):
    model: type[Model]
    key: tuple[str, ...] = ("code",)

    @property
    def permission(self) -> str:  # type: ignore[override]
        return f"{self.model._meta.app_label}.change_{self.model._meta.model_name}"

    def watched_models(self) -> list[type[Model]]:
        return [*super().watched_models(), *filter(is_tracked, self.model._meta.app_config.get_models())]

    def store(self, load: Load, sheets: list[Sheet]) -> None:
        self.store_rows(list(self._without_duplicates(row for sheet in sheets for row in self._rows(sheet))))

    def store_rows(self, rows: list[Row]) -> None:
        rows = self.resolve_codes(rows)
        stored = self.stored_records(rows)
        records = {self._key({name: getattr(record, name) for name in self.key}): record for record in stored}
        for row in rows:
            self._apply_to_record(row, records)
        rows = [row for row in rows if row.is_valid]
        self._warn_of_moved_dates(rows, stored)
        self.check_together(rows, list(records.values()))
        for upload in dict.fromkeys(row.upload for row in rows if row.is_valid):
            self._save_rows(upload, [row for row in rows if row.is_valid and row.upload is upload])

    def stored_records(self, rows: list[Row]) -> Any:
        """Return a query for the records that the rows may replace or clash with."""
        return self.model._default_manager.select_related(*self.relations())

    def check_record(self, record: Any) -> None:
        record.clean()

    def save_record(self, record: Any) -> None:
        """Save a record that a load changes, or that a withdrawal restores."""
        record.save()

    def delete_record(self, record: Any) -> None:
        """Delete a record that a load replaces, or that a withdrawn file added."""
        record.delete()

    def create_records(self, records: list[Any]) -> None:
        """Insert a file's new records in one query. A kind that overrides `save_record` must override this too."""
        self.model._default_manager.bulk_create(records)

    def check_together(self, rows: list[Row], records: list[Any]) -> None:
        """Check the rows against one another and all the records, and reject those that cannot be saved."""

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
                yield Row(sheet.upload, cells["file_line"], values)

    def _field_value(self, column: Column, cell: Any) -> Any:
        if cell is None:
            return self._field(column.name).get_default()
        if isinstance(column.cell, IntervalEnd):
            return aware_end_of(cell)
        return column.cell.unit.decimal(cell) if isinstance(column.cell, Number) else cell

    def _key(self, values: dict[str, Any]) -> tuple[Any, ...]:
        parts = (values.get(name) for name in self.key)
        return tuple(part.upper() if isinstance(part, str) else part for part in parts)

    def _without_duplicates(self, rows: Iterable[Row]) -> Iterator[Row]:
        seen: dict[tuple[Any, ...], Row] = {}
        for row in rows:
            first = seen.setdefault(self._key(row.values), row)
            if first is row:
                yield row
            elif first.values == row.values:
                row.upload.changes.unchanged += 1
            else:
                key = " ".join(str(row.values[name]) for name in self.key if row.values.get(name))
                row.reject(f"{key} is also given, with other values, on {first.location_from(row)}")

    def _apply_to_record(self, row: Row, records: dict[tuple[Any, ...], Any]) -> None:
        """Set the row's values on its record, new or existing, or reject the row if they fail validation."""
        key = self._key(row.values)
        record = records.get(key) or self.model()
        before = {name: getattr(record, name, None) for name in row.values}
        # A form of release 0.1.0 stored a browser's line breaks, which are no change.
        before |= {name: normalize_newlines(old) for name, old in before.items() if isinstance(old, str)}
        for name, value in row.values.items():
            setattr(record, name, value)
        try:
            _check_days(row.values, before)
            record.clean_fields(exclude=self.relations())
            self.check_record(record)
        except ValidationError as error:
            self._reject_with_errors(row, error)
            return
        row.record = records[key] = record
        row.is_new = not record.pk
        row.changes = [
            f"{self._field(name).verbose_name} {_display_value(old)} → {_display_value(getattr(record, name))}"
            for name, old in before.items()
            if record.pk and old != getattr(record, name)
        ]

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

    def _reject_with_errors(self, row: Row, error: ValidationError) -> None:
        headings = {column.name: column.heading for column in self.columns}
        for name, messages in error.update_error_dict({}).items():
            subject = f"{headings[name]}: " if name in headings else ""
            row.reject(subject + " ".join(ValidationError(messages).messages))

    def _save_rows(self, upload: Upload, rows: list[Row]) -> None:
        added = [row.record for row in rows if not row.record.pk]
        edited = [row.record for row in rows if row.changes]
        edits = [f"{row.record}: {'; '.join(row.changes)}" for row in rows if row.changes]
        changes = upload.changes
        changes.replaced_digest += sum(crc32(edit.encode()) for edit in edits)
        changes.edits += edits[: changes.edits_left_to_list]
        changes.additions += (f"{record}: new" for record in added[: changes.max_listed])
        changes.new += len(added)
        changes.replaced += len(edited)
        changes.unchanged += len(rows) - len(added) - len(edited)
        if added or edited:
            with upload.audit_context():
                for record in edited:
                    self.save_record(record)
                self.create_records(added)


def _check_days(values: dict[str, Any], stored: dict[str, Any]) -> None:
    for name, value in values.items():
        if type(value) is date:
            try:
                check_day(value, stored[name])
            except ValidationError as error:
                raise ValidationError({name: error}) from error


def _display_value(value: Any) -> str:
    return "(empty)" if value in (None, "") else str(value)
