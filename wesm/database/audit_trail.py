"""The audit trail: every version of each record, with who made it, when and why.

PostgreSQL triggers write it, so no code path can skip it. The change log has an entry for each version.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any, TypeVar

import pghistory
from django.apps import apps
from django.db import models
from django.http import HttpRequest
from django.utils import timezone
from pghistory.middleware import HistoryMiddleware

Model = TypeVar("Model", bound=type[models.Model])


def tracked_without(*fields: str, **options: Any) -> Callable[[Model], Model]:
    """Return a class decorator that keeps every version of the model's rows, less these fields.

    Another app's model is tracked through a proxy.
    """
    events = pghistory.InsertEvent("added"), pghistory.UpdateEvent("changed"), pghistory.DeleteEvent("deleted")
    track: Callable[[Model], Model] = pghistory.track(*events, exclude=list(fields) or None, **options)
    return track


def tracked(model: Model) -> Model:
    """A class decorator that keeps every version of the model's rows."""
    return tracked_without()(model)


class AuditUserMiddleware(HistoryMiddleware):
    def get_context(self, request: HttpRequest) -> dict[str, Any]:
        return {"who": request.user.get_username()}


@cache
def audit_trails() -> dict[Any, Any]:
    """Return the model of each tracked model's versions."""
    trails: list[Any] = [each for each in apps.get_models() if getattr(each, "pgh_tracked_model", None)]
    return {each.pgh_tracked_model._meta.concrete_model: each for each in trails}


def event_model(model: Any) -> Any:
    return audit_trails()[model]


def is_tracked(model: type[models.Model]) -> bool:
    return model in audit_trails()


def tracked_fields(model: Any) -> list[Any]:
    """Return the fields that the model's audit trail keeps, less its id."""
    return list(_tracked_fields(model))


@cache
def _tracked_fields(model: Any) -> list[Any]:
    kept = {field.name for field in event_model(model)._meta.fields}
    return [field for field in model._meta.fields if field.name in kept and not field.primary_key]


@dataclass(frozen=True)
class HistoryEntry:
    when: datetime
    what: str
    who: str
    why: str
    file: str
    fields: list[tuple[str, str, str]]  # name, before, after


def history_of(record: models.Model) -> list[HistoryEntry]:
    """Return the record's audit trail, oldest change first."""
    model = type(record)
    fields = tracked_fields(model)
    history, before = [], dict.fromkeys(fields, "")
    for event in events_of(model).filter(pgh_obj_id=record.pk).order_by("pgh_id"):
        after = {field: display_value(event, field) for field in fields}
        before = dict.fromkeys(fields, "") if event.pgh_label == "deleted" else before  # to say what was deleted
        changed_fields = [(str(f.verbose_name), before[f], after[f]) for f in fields if before[f] != after[f]]
        history.append(history_entry(event, changed_fields))
        before = after
    return history


def events_of(model: Any) -> models.QuerySet[Any]:
    """Return every stored version of the model's records, newest first."""
    return event_model(model).objects.select_related("pgh_context").order_by("-pgh_id")


def history_entry(event: Any, fields: Iterable[tuple[str, str, str]] = ()) -> HistoryEntry:
    """Return who made a stored version, when and why."""
    context = event.pgh_context.metadata if event.pgh_context else {}
    who, why, file = (context.get(name, "") for name in ("who", "why", "file"))
    return HistoryEntry(event.pgh_created_at, event.pgh_label, who, why, file, list(fields))


def deletion_events(model: Any) -> models.QuerySet[Any]:
    """Return the last version of each of the model's deleted records, newest first."""
    return events_of(model).filter(pgh_label="deleted")


def deleted_record(model: Any, **lookup: Any) -> Any:
    """Return the latest deleted record that matches, as it was last stored, or None."""
    try:
        event = deletion_events(model).filter(**lookup).first()
    except ValueError:  # a key that is not a number
        return None
    return event and with_deleted_targets(record_from_event(model, event))


def record_from_event(model: Any, event: Any) -> Any:
    """Return an unsaved record with the values of a stored version."""
    values = {field.attname: getattr(event, field.attname) for field in _tracked_fields(model)}
    fields = model._meta.concrete_fields
    if len(values) == len(fields) - 1 and fields[0].primary_key:
        return model(event.pgh_obj_id, *values.values())  # which is three times as quick
    return model(pk=event.pgh_obj_id, **values)


def with_deleted_targets(record: Any) -> Any:
    """Return the record, with what it refers to as that was last stored, if it has been deleted."""
    for field in tracked_fields(type(record)):
        if field.is_relation:
            try:
                getattr(record, field.name)
            except models.ObjectDoesNotExist:
                setattr(record, field.name, _deleted_target(record, field))
    return record


def _deleted_target(record: models.Model, field: Any) -> Any:
    target = field.related_model
    return deleted_record(target, pgh_obj_id=getattr(record, field.attname)) if is_tracked(target) else None


def display_value(record: models.Model, field: models.Field) -> str:
    """Return a field of a record, or of a stored version, as text."""
    try:
        value = getattr(record, field.name)
    except models.ObjectDoesNotExist:
        return f"{_deleted_target(record, field) or ''} (since deleted)".lstrip()
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M}"
    return "" if value is None else str(value)
