"""The audit trail: who changed a record, when, why, and from what.

PostgreSQL triggers write it, so no code path can skip it.
"""

import getpass
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

import pghistory
from django.contrib.postgres.functions import TransactionNow
from django.db import models
from django.http import HttpRequest
from pghistory.middleware import HistoryMiddleware

Model = TypeVar("Model", bound=type[models.Model])


def tracked(model: Model) -> Model:
    """A class decorator that keeps every version of the model's rows."""
    events = pghistory.InsertEvent("added"), pghistory.UpdateEvent("changed"), pghistory.DeleteEvent("deleted")
    track: Callable[[Model], Model] = pghistory.track(*events)
    return track(model)


class AuditUserMiddleware(HistoryMiddleware):
    def get_context(self, request: HttpRequest) -> dict[str, Any]:
        return {"who": request.user.get_username()}


def command_line_user() -> str:
    try:
        return f"{getpass.getuser()} (command line)"
    except (KeyError, OSError):  # a container's user may have no name
        return "command line"


@dataclass(frozen=True)
class Change:
    when: datetime
    what: str
    who: str
    why: str
    file: str
    fields: list[tuple[str, str, str]]  # name, before, after
    version: int = 0  # of the record, after this change


def change_history(record: models.Model) -> list[Change]:
    """Return the record's audit trail, oldest change first."""
    fields = [field for field in record._meta.fields if not field.primary_key]
    history, before = [], dict.fromkeys(fields, "")
    for event in events_of(type(record)).filter(pgh_obj_id=record.pk).order_by("pgh_id"):
        after = {field: _display_value(event, field) for field in fields}
        changed_fields = [(str(f.verbose_name), before[f], after[f]) for f in fields if before[f] != after[f]]
        history.append(change_from_event(event, changed_fields))
        before = after
    return history


def events_of(model: Any) -> models.QuerySet[Any]:
    """Return every stored version of the model's records, newest first."""
    return model.pgh_event_model.objects.select_related("pgh_context").order_by("-pgh_id")


def count_of_changes_by_others(tracked_models: Iterable[Any]) -> int:
    """Return how many versions of the models' records were stored by other transactions than this one."""
    now = TransactionNow()
    events = [each.pgh_event_model.objects.exclude(pgh_created_at=now).values("pk") for each in tracked_models]
    return events[0].union(*events[1:], all=True).count() if events else 0


def history_fingerprint(tracked_models: Iterable[Any]) -> set[tuple[str, int, int]]:
    """Return the count of each model's stored versions, and the number of its latest. Any change alters them."""
    count_and_latest = models.Count("pk"), models.Max("pk")
    first, *others = (
        each.pgh_event_model.objects.values_list(models.Value(each._meta.label)).annotate(*count_and_latest)
        for each in tracked_models
    )
    return set(first.union(*others, all=True))


def is_tracked(model: type[models.Model]) -> bool:
    return hasattr(model, "pgh_event_model")


def change_from_event(event: Any, fields: Iterable[tuple[str, str, str]] = ()) -> Change:
    """Return who made a stored version, when and why."""
    context = event.pgh_context.metadata if event.pgh_context else {}
    who, why, file = (context.get(name, "") for name in ("who", "why", "file"))
    return Change(event.pgh_created_at, event.pgh_label, who, why, file, list(fields), event.pgh_id)


def deletion_events(model: Any) -> models.QuerySet[Any]:
    """Return the last version of each of the model's deleted records, newest first."""
    return events_of(model).filter(pgh_label="deleted")


def deleted_record(model: Any, **lookup: Any) -> Any:
    """Return the latest deleted record that matches, as it was last stored, or None."""
    try:
        event = deletion_events(model).filter(**lookup).first()
    except ValueError:  # a key that is not a number
        return None
    return event and record_from_event(model, event)


def record_from_event(model: Any, event: Any) -> Any:
    """Return an unsaved record with the values of a stored version. What it refers to may be deleted too."""
    record = model(**{field.attname: getattr(event, field.attname) for field in model._meta.fields})
    for field in model._meta.fields:
        if field.is_relation:
            try:
                getattr(record, field.name)
            except models.ObjectDoesNotExist:
                setattr(record, field.name, _deleted_target(event, field))
    return record


def _deleted_target(event: models.Model, field: Any) -> Any:
    target = field.related_model
    return deleted_record(target, pgh_obj_id=getattr(event, field.attname)) if is_tracked(target) else None


def _display_value(event: models.Model, field: models.Field) -> str:
    try:
        value = getattr(event, field.name)
    except models.ObjectDoesNotExist:
        return f"{_deleted_target(event, field) or ''} (since deleted)".lstrip()
    return "" if value is None else str(value)
