"""A record's history, with that of the records that belong to it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from wesm.changes.kinds import kind_of
from wesm.database.audit_trail import HistoryEntry, events_of, history_of


def full_history(record: Any) -> list[HistoryEntry]:
    """Return the entries, oldest first."""
    kind = kind_of(type(record))
    related = (each for part in (*kind.parts, *kind.history_includes) for each in _history_of_part(*part, record))
    return sorted([*history_of(record), *related], key=lambda each: each.when)


def _history_of_part(model: Any, field: str, record: Any) -> Iterator[HistoryEntry]:
    """Yield the history of each of the model's records that has ever named `record` in the field, deleted or not."""
    numbers = events_of(model).filter(**{field: record.pk}).values_list("pgh_obj_id", flat=True)
    for number in sorted(set(numbers)):
        day = getattr(events_of(model).filter(pgh_obj_id=number).first(), "valid_from", None)
        since = f" from {day}" if day else ""
        for entry in history_of(model(pk=number)):
            yield replace(entry, what=f"{kind_of(model).verbose_name}{since} {entry.what}")
