"""A record's version, which is its latest entry in the change log, and the refusal of one that is stale."""

import re
from collections.abc import Iterable, Mapping

from django.db.models import Max, Model, Q

from wesm.changes.kinds import kind_of
from wesm.changes.log import changes_in_words
from wesm.changes.models import Change, ChangeQuerySet, kind_name
from wesm.core.errors import WesmError, comma_list
from wesm.database.audit_trail import event_model

VERSION_FIELD = "_version"  # the name of a form's hidden field
OPEN_AGAIN = "Open the page again, and repeat your change if it still applies."


class StaleVersion(WesmError):
    """Records have changed since they were read. `lines` has each change in words."""

    def __init__(self, records: list[Model], changes: ChangeQuerySet) -> None:
        changed = set(changes.of(map(type, records[:1])).values_list("record", flat=True))
        names = comma_list([str(each) for each in [each for each in records if each.pk in changed] or records])
        super().__init__(f"{names or 'The record'} changed after you read it, so nothing was saved.")
        self.lines = changes_in_words(changes)


def changes_of(records: Iterable[Model]) -> ChangeQuerySet:
    """Return the log's entries for records of one kind, and for their parts."""
    if not (records := list(records)):
        return Change.objects.none()
    model, numbers = type(records[0]), [each.pk for each in records]
    entries = Q(kind=kind_name(model), record__in=numbers)
    for part, field in kind_of(model).parts:
        owned = event_model(part).objects.filter(**{f"{field}__in": numbers}).values("pgh_obj_id")
        entries |= Q(kind=kind_name(part), record__in=owned)
    return Change.objects.filter(entries)


def version_of(records: Iterable[Model]) -> str:
    return str(changes_of(records).aggregate(latest=Max("pk"))["latest"] or 0)


def check_version(records: Iterable[Model], *seen: str) -> None:
    """Raise `StaleVersion` unless the records are at a version that was seen. With no version, nothing is checked."""
    records = list(records)
    if any(seen) and version_of(records) not in seen:
        since = max((int(each) for each in seen if re.fullmatch("[0-9]{1,18}", each)), default=0)
        raise StaleVersion(records, changes_of(records).filter(pk__gt=since))


def differences(shown: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    """Return how what someone was shown differs from what there is now. Each has its texts by name."""
    return [
        f"{name}: {shown.get(name) or 'none'} → {now.get(name) or 'none'}"
        for name in {**shown, **now}
        if shown.get(name, "") != now.get(name, "")
    ]
