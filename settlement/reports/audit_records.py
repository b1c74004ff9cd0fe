"""The audit pack's records: current master data, approvals, and the log of every change."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from django.utils.text import slugify

from settlement.billing.models import IssueRequest, Resettlement
from wesm.core.atomic import atomic_write
from wesm.core.calendar import PHILIPPINE_TIME
from wesm.core.csv_tables import escape_formula
from wesm.database.audit_trail import audit_trails, events_of, tracked_fields

APPROVAL_FIELDS = (
    "id",
    "period",
    "stage",
    "run_id",
    "why",
    "unowned_reason",
    "dated",
    "due",
    "instalments",
    "requested_by",
    "requested_at",
    "status",
    "decided_by",
    "decided_at",
    "note",
    "issue",
)
RESETTLEMENT_FIELDS = [
    *("id", "first_period", "last_period", "why", "status", "due", "instalments", "unowned_reason"),
    *("drawn_by", "drawn_at", "requested_by", "requested_at", "decided_by", "decided_at", "note"),
]
CHANGE_LOG_COLUMNS = ("when", "kind", "id", "code", "what", "who", "why", "file", "changes")


def write_records(periods: Sequence[str], folder: Path) -> list[Path]:
    """Write a CSV file for each kind of record with a history, for approvals and for changes. Return the paths."""
    # Staff can download the pack, and only auditors and administrators may read users' records.
    models = [model for model in audit_trails() if model._meta.app_label != "auth"]
    names = _RelatedNames()
    written = [
        write_table(
            folder / f"{slugify(model._meta.verbose_name_plural)}.csv",
            [field.name for field in _fields(model)],
            (names.field_values(record, model).values() for record in model._default_manager.order_by("pk")),
        )
        for model in models
    ]
    requests = IssueRequest.objects.filter(period__name__in=periods).order_by("pk")
    approvals = ([getattr(each, name) for name in APPROVAL_FIELDS] for each in requests)
    if orders := Resettlement.objects.filter(first_period__lte=max(periods), last_period__gte=min(periods)):
        rows = ([getattr(each, name) for name in RESETTLEMENT_FIELDS] for each in orders.order_by("pk"))
        written.append(write_table(folder / "resettlements.csv", RESETTLEMENT_FIELDS, rows))
    log = sorted((row for model in models for row in _change_log_rows(model, names)), key=lambda row: row[0])
    approvals_file = write_table(folder / "approvals.csv", APPROVAL_FIELDS, approvals)
    return [*written, approvals_file, write_table(folder / "changes.csv", CHANGE_LOG_COLUMNS, log)]


def _fields(model: Any) -> list[Any]:
    return [model._meta.pk, *tracked_fields(model)]


class _RelatedNames:
    """The names of the records that others refer to, read once for each kind."""

    def __init__(self) -> None:
        self._known: dict[Any, dict[int, str]] = {}

    def field_values(self, record: Any, model: Any) -> dict[str, Any]:
        """Return the fields of a record, or of a version of one, with each related record by name."""
        return {field.name: self._display_value(field, getattr(record, field.attname)) for field in _fields(model)}

    def _display_value(self, field: Any, value: Any) -> Any:
        if value is None or not field.is_relation:
            return value
        if (model := field.related_model) not in self._known:
            self._known[model] = {each.pk: str(each) for each in model._default_manager.all()}
        return self._known[model].get(value, f"{value} (since deleted)")


def _change_log_rows(model: Any, names: _RelatedNames) -> Iterator[list[Any]]:
    """Yield a row for each change. An addition or a deletion lists all of the record's values."""
    versions: dict[int, dict[str, Any]] = {}
    for event in events_of(model).order_by("pgh_id").iterator():
        values = names.field_values(event, model)
        key = values.pop(model._meta.pk.name)
        before, versions[key] = versions.get(key), values
        if before and event.pgh_label == "changed":
            changed = [name for name in values if before[name] != values[name]]
            changes = [f"{name}: {_to_text(before[name])} → {_to_text(values[name])}" for name in changed]
        else:
            changes = [f"{name}: {_to_text(value)}" for name, value in values.items() if _to_text(value)]
        context = event.pgh_context.metadata if event.pgh_context else {}
        cause = (context.get(name) for name in ("who", "why", "file"))
        kind = model._meta.verbose_name
        yield [event.pgh_created_at, kind, key, values.get("code"), event.pgh_label, *cause, "; ".join(changes)]


def write_table(path: Path, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> Path:
    with atomic_write(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([header, *(map(_csv_cell, row) for row in rows)])
    return path


def _csv_cell(value: Any) -> str:
    return escape_formula(value) if isinstance(value, str) else _to_text(value)


def _to_text(value: Any) -> str:
    if isinstance(value, datetime):
        return f"{value.astimezone(PHILIPPINE_TIME):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
