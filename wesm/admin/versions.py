"""Optimistic locking of records: the version that a form or a client saw, and the error if they have changed since."""

import re
from collections.abc import Iterable

from django.db.models import Model
from django.utils import timezone

from wesm.core.errors import WesmError, comma_list
from wesm.database.audit_trail import Change, change_history, events_of

VERSION_FIELD = "_version"  # the name of a form's hidden field
OPEN_AGAIN = "Open the page again, and repeat your change if it still applies."


class StaleVersion(WesmError):
    """Records have changed since they were read. `lines` has each change in words."""

    def __init__(self, edits: list[tuple[Model, Change]]) -> None:
        names = comma_list(list(dict.fromkeys(str(record) for record, _ in edits))) or "The record"
        super().__init__(f"{names} changed after you read it, so nothing was saved.")
        self.lines = [_change_in_words(record, change) for record, change in edits]


def version_of(records: Iterable[Model]) -> str:
    """Return a version that changes whenever one of the records does. They are all of one model."""
    records = list(records)
    if not records:
        return "0"
    events = events_of(type(records[0])).filter(pgh_obj_id__in=[each.pk for each in records])
    return str(events.values_list("pgh_id", flat=True).first() or 0)


def check_version(records: Iterable[Model], *seen: str) -> None:
    """Raise `StaleVersion` unless the records are at a version that was seen. With no version, nothing is checked."""
    records = list(records)
    if not any(seen) or version_of(records) in seen:
        return
    since = max((int(each) for each in seen if re.fullmatch("[0-9]{1,19}", each)), default=0)
    changes = [(record, change) for record in records for change in change_history(record) if change.version > since]
    raise StaleVersion(changes)


def _change_in_words(record: Model, change: Change) -> str:
    when = f"{timezone.localtime(change.when):%Y-%m-%d %H:%M}"
    why = f" ({change.why})" if change.why else ""
    fields = "; ".join(f"{name} {was or '(empty)'} → {now or '(empty)'}" for name, was, now in change.fields)
    return f"{change.who or 'Someone'} {change.what} {record} at {when}{why}: {fields}"
