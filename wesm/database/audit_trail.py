"""The audit trail: who changed a record, when, why, and from what.

PostgreSQL triggers write it, so no code path can skip it.
"""

import getpass
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, TypeVar

import pghistory
from django.db import models
from django.http import HttpRequest
from pghistory.middleware import HistoryMiddleware

Model = TypeVar("Model", bound=type[models.Model])


def tracked(model: Model) -> Model:
    """A class decorator that keeps every version of the model's rows."""
    track: Callable[[Model], Model] = pghistory.track(
        pghistory.InsertEvent("added"), pghistory.UpdateEvent("changed"), pghistory.DeleteEvent("deleted")
    )
    return track(model)


class WhoMiddleware(HistoryMiddleware):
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


def changes(record: models.Model) -> list[Change]:
    """Return the record's audit trail, oldest change first."""
    fields = [field for field in record._meta.fields if not field.primary_key]
    events = record.pgh_event_model.objects.filter(pgh_obj_id=record.pk)  # type: ignore[attr-defined]
    history, before = [], dict.fromkeys(fields, "")
    for event in events.select_related("pgh_context").order_by("pgh_id"):
        after = {field: _shown(event, field) for field in fields}
        context = event.pgh_context.metadata if event.pgh_context else {}
        differing = [(str(f.verbose_name), before[f], after[f]) for f in fields if before[f] != after[f]]
        who, why, file = (context.get(name, "") for name in ("who", "why", "file"))
        history.append(Change(event.pgh_created_at, event.pgh_label, who, why, file, differing))
        before = after
    return history


def _shown(event: models.Model, field: models.Field) -> str:
    try:
        value = getattr(event, field.name)
    except models.ObjectDoesNotExist:
        return "(since deleted)"
    return "" if value is None else str(value)
