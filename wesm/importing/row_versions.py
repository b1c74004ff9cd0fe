"""Loading an export that has gone stale. Each row carries its record's version, so only the edited cells apply."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any
from zlib import crc32

from django.db.models import Model

from wesm.admin.forms import normalize_newlines
from wesm.changes.edits import Edit
from wesm.changes.kinds import kind_of
from wesm.changes.log import edits_of, when_and_why
from wesm.changes.models import Change
from wesm.database.audit_trail import display_value, tracked_fields, with_deleted_targets
from wesm.importing.reading.cells import Text
from wesm.importing.reading.layouts import Column
from wesm.importing.record_rows import Row

VERSION = Column("version", Text(), optional=True)
VERSION_TEXT = re.compile(r"v([0-9]{1,18})\.[0-9a-f]{8}")  # the letter keeps a spreadsheet from making a number of it
NOT_OURS = "versions that no export of this installation gave were ignored, so those rows apply whole"
UNTOUCHED = "cells that are as they were exported were left out, so later changes to them stay"
DAYS_MOVED = "the days of these have changed since the export, and the edit holds only for their present days"
PUTS_BACK = "it puts back {} {}, which {} replaced {}"
History = list[tuple[Change, Edit]]  # of one record, oldest first


def row_versions(model: type[Model], numbers: Iterable[int]) -> dict[int, str]:
    """Return the text of each record's present version, by its id."""
    latest = Change.objects.of([model]).filter(record__in=numbers).order_by("record", "-pk").distinct("record")
    return {change.record: _version_text(change) for change in latest}


def _version_text(change: Change) -> str:
    """The checksum tells it from another installation's entry of the same number."""
    return f"v{change.pk}.{crc32(f'{change.kind} {change.record} {change.made_at.timestamp()}'.encode()):08x}"


def _histories(model: type[Model], numbers: Iterable[int]) -> dict[int, History]:
    histories = defaultdict(list)
    for change, edit in edits_of(Change.objects.of([model]).filter(record__in=numbers).order_by("pk")).items():
        histories[change.record].append((change, edit))
    return histories


def merge_with_later_changes(model: type[Model], key: tuple[str, ...], rows: list[Row]) -> Iterator[Row]:
    """Yield the rows, each unedited cell with its record's present value. Reject a cell that both have changed."""
    numbers = {int(found[1]) for row in rows if (found := VERSION_TEXT.fullmatch(row.version))}
    exported = {_version_text(each): each for each in Change.objects.of([model]).filter(pk__in=numbers)}
    histories = _histories(model, {each.record for each in exported.values()})
    cells = _Cells(model)
    for row in rows:
        if change := exported.get(row.version):
            if not _merge(row, [each for each in histories[change.record] if each[0].pk >= change.pk], key, cells):
                continue
        elif row.version:
            row.upload.findings.notes.add(NOT_OURS)
        yield row


class _Cells:
    """Gives a record's values as a row has them before its codes are looked up."""

    def __init__(self, model: type[Model]) -> None:
        self.fields = {field.name: field for field in tracked_fields(model)}
        self._targets: dict[tuple[Any, int], Any] = {}

    def of(self, record: Any, name: str) -> Any:
        field = self.fields[name]
        if not field.is_relation or (number := getattr(record, field.attname)) is None:
            value = getattr(record, field.attname)
            return normalize_newlines(value) if isinstance(value, str) else value
        if (field.related_model, number) not in self._targets:
            target = getattr(with_deleted_targets(record), name)
            # A statement is known by its number.
            self._targets[field.related_model, number] = getattr(target, "code", None) or getattr(target, "number", "")
        return self._targets[field.related_model, number]


def _merge(row: Row, history: History, key: tuple[str, ...], cells: _Cells) -> bool:
    """Merge the row with its record's history since the export, and return whether it is still to be loaded."""
    exported, (last_change, last_edit) = history[0][1].record, history[-1]
    names = [name for name in row.values if name in cells.fields]
    edited = {name for name in names if not _is_same(row.values[name], cells.of(exported, name))}
    present = {name: cells.of(last_edit.record, name) for name in names}
    clashing = {name for name in edited if not _is_same(row.values[name], present[name])}
    if clashing.intersection(key):  # it was copied to make another record, and stands by itself
        row.version = ""
        return True
    if last_edit.after is None:
        deleted = f"{last_change.who or 'someone'} deleted {with_deleted_targets(exported)} {when_and_why(last_change)}"
        if clashing:
            row.reject(f"{deleted}, after the export. To add it again, empty its version")
        else:
            row.upload.findings.notes.add(f"{deleted}, so its row was left out")
        return False
    moved = {name for name in names if not _is_same(present[name], cells.of(exported, name))}
    second_person = kind_of(type(exported)).second_person
    decided_on = moved.intersection(second_person.terms) - edited if second_person and "status" in clashing else set()
    for name in sorted(moved & clashing | decided_on):
        change, edit = next(each for each in history[::-1] if each[1].changes_any([name]))
        was, now = (display_value(each, cells.fields[name]) or "(empty)" for each in (exported, edit.after))
        clash = "decides on what it was" if name in decided_on else "changes it too"
        row.reject(
            f"{edit.after}: {change.who or 'someone'} changed {cells.fields[name].verbose_name} from {was} to {now} "
            f"{when_and_why(change)}, after the export, and this row {clash}. Export again, and repeat the edit"
        )
    if clashing and moved & {"valid_from", "valid_to"}:
        row.upload.findings.warn(DAYS_MOVED, [str(last_edit.after)])
    row.exported_from, row.unedited = last_change.record, frozenset(names) - edited
    if any(not _is_same(row.values[name], present[name]) for name in row.unedited):
        row.upload.findings.notes.add(UNTOUCHED)
    row.values |= {name: present[name] for name in row.unedited}
    return row.is_valid


def _is_same(cell: Any, value: Any) -> bool:
    """A cell is read without spaces at its ends, and an empty one is None or empty text."""
    cell, value = (each.strip() or None if isinstance(each, str) else each for each in (cell, value))
    return bool(cell == value)


def warn_of_values_put_back(model: type[Model], rows: list[Row]) -> None:
    """Warn where a row with no version gives a field a value that it had before someone else replaced that."""
    changing = [row for row in rows if not row.unedited and row.edit.before and row.edit.changed_fields]
    histories = _histories(model, [row.record.pk for row in changing]) if changing else {}
    for row in changing:
        for field in row.edit.changed_fields:
            value = getattr(row.record, field.attname)
            replacements = (
                change
                for change, edit in histories[row.record.pk][::-1]
                if edit.action == "change" and edit.changes_any([field.name])
                if getattr(edit.before, field.attname) == value
            )
            if (change := next(replacements, None)) and change.who != row.upload.load.author.name:
                shown = display_value(row.record, field) or "(empty)"
                warning = PUTS_BACK.format(field.verbose_name, shown, change.who or "someone", when_and_why(change))
                row.upload.findings.warn(warning, [str(row.record)])
