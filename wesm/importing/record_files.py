"""Files whose rows are editable records. A row replaces the record with its key, and the history keeps the old one."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Any
from zlib import crc32

import pghistory
from django.core.exceptions import ValidationError
from django.db.models import DateField, Model

from wesm.admin.forms import plain_lines
from wesm.core.calendar import moment
from wesm.database.audit_trail import is_tracked
from wesm.database.days import check_day
from wesm.importing.file_kind import FileKind, Sheet, Upload
from wesm.importing.reading.cells import IntervalEnd, Number
from wesm.importing.reading.codes import Code
from wesm.importing.reading.faults import quoted
from wesm.importing.reading.layouts import Column, Layout
from wesm.registry.base import Coded

MOVED_AT_MOST = timedelta(days=45)
STAYS = "a row with another date is a new record, and the old one stays in force unless you delete it"


@dataclass
class Row:
    upload: Upload
    line: int
    values: dict[str, Any]  # by field, for the columns that the file has
    record: Any = None
    is_new: bool = False
    changes: list[str] = field(default_factory=list)

    def fault(self, cause: str) -> None:
        self.upload.fault(self.line, cause)

    def place_seen_from(self, other: "Row") -> str:
        return f"line {self.line}" if self.upload is other.upload else f"{self.upload.name}, line {self.line}"


class RecordFile(FileKind):
    model: type[Model]
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ("code",)
    defaults: dict[str, Any] = {}  # for a column that is absent or empty, in place of the model's

    @cached_property
    def layouts(self) -> tuple[Layout, ...]:  # type: ignore[override]
        return (Layout(self.columns),)

    @property
    def permission(self) -> str:  # type: ignore[override]
        return f"{self.model._meta.app_label}.change_{self.model._meta.model_name}"

    def rests_on(self) -> list[type[Model]]:
        return [*super().rests_on(), *filter(is_tracked, self.model._meta.app_config.get_models())]

    def store(self, sheets: list[Sheet]) -> None:
        self.store_rows(list(self._one_a_key(row for sheet in sheets for row in self._rows(sheet))))

    def store_rows(self, rows: list[Row]) -> None:
        rows = self.with_related(rows)
        stored = self.stored_records(rows)
        records = {self._key({name: getattr(record, name) for name in self.key}): record for record in stored}
        rows = [row for row in rows if self._apply(row, records)]
        self._note_moved_dates(rows, stored)
        rows = self.checked_together(rows, list(records.values()))
        for upload in dict.fromkeys(row.upload for row in rows):
            self._save(upload, [row for row in rows if row.upload is upload])

    def stored_records(self, rows: list[Row]) -> Any:
        """Return a query for the records that the rows may replace or clash with."""
        return self.model._default_manager.select_related(*self.relations())

    def check_alone(self, record: Any) -> None:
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

    def checked_together(self, rows: list[Row], records: list[Any]) -> list[Row]:
        """Check the rows against one another and all the records. Returns those that can be saved."""
        return rows

    def with_related(self, rows: list[Row]) -> list[Row]:
        """Replace codes with the records that they name, creating those that a file may introduce."""
        for name, column in self.relations().items():
            if not isinstance(column.cell, Code):
                continue
            known = {record.code.upper(): record for record in column.cell.model._default_manager.all()}
            if column.cell.may_be_new:
                rows = self.introduce(column, rows, known)
            for row in rows:
                if row.values.get(name):
                    row.values[name] = known[row.values[name].upper()]
        return rows

    def introduce(self, column: Column, rows: list[Row], known: dict[str, Coded]) -> list[Row]:
        """Create the records that the column names and that are not yet `known`. Return the rows without faults."""
        assert isinstance(column.cell, Code)
        sound, model = [], column.cell.model
        new: dict[Upload, list[Coded]] = {}
        for row in rows:
            if (code := row.values.get(column.name)) and code.upper() not in known:
                record = model(code=code)
                try:
                    record.clean_fields()
                except ValidationError as error:
                    row.fault(f"{column.heading} {quoted(code)}: {' '.join(error.messages)}")
                    continue
                known[code.upper()] = record
                new.setdefault(row.upload, []).append(record)
            sound.append(row)
        for upload, records in new.items():
            with credited_to(upload):
                model._default_manager.bulk_create(records)
        return sound

    def relations(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns if self._field(column.name).is_relation}

    def _field(self, name: str) -> Any:
        return self.model._meta.get_field(name)

    def _rows(self, sheet: Sheet) -> Iterator[Row]:
        for block in sheet.blocks():
            for cells in block.iter_rows(named=True):
                given = {c.name: self._value(c, cells[c.name]) for c in self.columns if c.name in cells}
                values = given | {name: value for name, value in self.defaults.items() if cells.get(name) is None}
                yield Row(sheet.upload, cells["file_line"], values)

    def _value(self, column: Column, cell: Any) -> Any:
        if cell is None:
            return self._field(column.name).get_default()
        if isinstance(column.cell, IntervalEnd):
            return moment(cell)
        return column.cell.unit.decimal(cell) if isinstance(column.cell, Number) else cell

    def _key(self, values: dict[str, Any]) -> tuple[Any, ...]:
        parts = (values.get(name) for name in self.key)
        return tuple(part.upper() if isinstance(part, str) else part for part in parts)

    def _one_a_key(self, rows: Iterable[Row]) -> Iterator[Row]:
        seen: dict[tuple[Any, ...], Row] = {}
        for row in rows:
            first = seen.setdefault(self._key(row.values), row)
            if first is row:
                yield row
            elif first.values == row.values:
                row.upload.unchanged += 1
            else:
                named = " ".join(str(row.values[name]) for name in self.key if row.values.get(name))
                row.fault(f"{named} is also given, with other values, on {first.place_seen_from(row)}")

    def _apply(self, row: Row, records: dict[tuple[Any, ...], Any]) -> bool:
        """Set the row's values on its record, new or existing. Return False if they fail validation."""
        key = self._key(row.values)
        record = records.get(key) or self.model()
        before = {name: getattr(record, name, None) for name in row.values}
        # A form of release 0.1.0 stored a browser's line breaks, which are no change.
        before |= {name: plain_lines(was) for name, was in before.items() if isinstance(was, str)}
        for name, value in row.values.items():
            setattr(record, name, value)
        try:
            _check_days(row.values, before)
            record.clean_fields(exclude=self.relations())
            self.check_alone(record)
        except ValidationError as error:
            self._report(row, error)
            return False
        row.record = records[key] = record
        row.is_new = not record.pk
        row.changes = [
            f"{self._field(name).verbose_name} {_shown(was)} → {_shown(getattr(record, name))}"
            for name, was in before.items()
            if record.pk and was != getattr(record, name)
        ]
        return True

    def _note_moved_dates(self, rows: list[Row], stored: Iterable[Any]) -> None:
        """Warn of a new row that looks like a stored one with its date moved: the date is in the key, so both count."""
        dated = [name for name in self.key if isinstance(self._field(name), DateField)]
        if not dated:
            return
        given, others = {row.record.pk for row in rows}, defaultdict(list)
        for record in stored:
            if record.pk not in given:
                others[tuple(getattr(record, name) for name in self.key if name not in dated)].append(record)
        for row in (row for row in rows if not row.record.pk):
            alike = [name for name in row.values if not isinstance(self._field(name), DateField)]
            for other in others[tuple(getattr(row.record, name) for name in self.key if name not in dated)]:
                ends = [getattr(each, dated[0]) for each in (other, row.record)]
                near = all(ends) and abs(ends[0] - ends[1]) <= MOVED_AT_MOST
                if near and all(getattr(other, name) == getattr(row.record, name) for name in alike):
                    row.upload.doubts.setdefault(STAYS, set()).add(str(other))

    def _report(self, row: Row, error: ValidationError) -> None:
        headings = {column.name: column.heading for column in self.columns}
        for name, messages in error.update_error_dict({}).items():
            subject = f"{headings[name]}: " if name in headings else ""
            row.fault(subject + " ".join(ValidationError(messages).messages))

    def _save(self, upload: Upload, rows: list[Row]) -> None:
        added = [row.record for row in rows if not row.record.pk]
        edited = [row.record for row in rows if row.changes]
        changes = [f"{row.record}: {'; '.join(row.changes)}" for row in rows if row.changes]
        upload.replaced_digest += sum(crc32(change.encode()) for change in changes)
        upload.changes += changes[: upload.room_for_changes]
        upload.additions += (f"{record}: new" for record in added[: upload.most_changes])
        upload.new += len(added)
        upload.replaced += len(edited)
        upload.unchanged += len(rows) - len(added) - len(edited)
        if added or edited:
            with credited_to(upload):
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


def _shown(value: Any) -> str:
    return "(empty)" if value in (None, "") else str(value)


def credited_to(upload: Upload) -> Any:
    """Return a context in which the audit trail names the upload as the cause of each change."""
    return pghistory.context(who=upload.who, why=upload.why, file=str(upload.submit()))
