"""Reading and writing the change log.

Whatever must notice later changes keeps `latest_revision()` from before it read anything, and then asks
`Change.objects.since` that. The log may say that a day moved when it did not, but never the reverse.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

from django.apps import apps
from django.db import connection, transaction
from django.db.models import Max, Model
from django.utils import timezone

from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.kinds import kind_of, kinds_with_reach
from wesm.changes.models import Change, ChangeQuerySet, kind_name
from wesm.core.days import Days
from wesm.database.audit_trail import event_model, record_from_event, tracked_fields, with_deleted_targets
from wesm.database.connections import fetch_rows

MAX_DESCRIBED = 50
PRUNED = "pruned"


def latest_revision(changes: ChangeQuerySet | None = None) -> int:
    rows = Change.objects.all() if changes is None else changes
    return rows.aggregate(latest=Max("revision", default=0))["latest"]


def log_changes(model: type[Model], action: str, days_by_id: Iterable[tuple[int, Days | None]], author: Author) -> None:
    """Log a change to what has no audit trail, since it is never edited: interval data, or an issue."""
    common = {"kind": kind_name(model), "action": action, "who": author.name, "why": author.why}
    Change.objects.bulk_create(
        Change(record=number, first_day=days and days.first, last_day=days and days.last, **common)
        for number, days in days_by_id
    )


def pruned_message(model: type[Model], number: int, name: str) -> str:
    """Return a sentence that says when the record was pruned, or nothing if it was not."""
    change = Change.objects.of([model]).filter(record=number, action=PRUNED).first()
    return f"{name} {number} was pruned on {timezone.localdate(change.made_at)}." if change else ""


def narrow_reach(changes: ChangeQuerySet) -> None:
    """Give this transaction's entries for records the reach that their kinds declare."""
    of_records = changes.exclude(event=None)
    if not of_records.exists():  # which spares a load of interval data from importing every kind
        return
    reaching = list(of_records.of(kinds_with_reach()))
    of_records.update(first_day=None, last_day=None)
    by_days = defaultdict(list)
    for change, edit in edits_of(reaching).items():
        if (reach := kind_of(type(edit.record)).reach) and (days := reach(edit)):
            by_days[days].append(change.pk)
    for days, numbers in by_days.items():
        Change.objects.filter(pk__in=numbers).update(first_day=days.first, last_day=days.last)


def number_changes() -> None:
    """Give this transaction's entries the next revision, as its commit would. Take the commit lock first."""
    fetch_rows("SELECT changes_number()")


def expect_many_changes() -> None:
    """Keep this transaction's time in step with its rows.

    Each trigger reads this setting, and catches an error if it is unset. For each error, PostgreSQL goes through every
    check that is deferred so far. An empty list ignores no trigger.
    """
    fetch_rows("SELECT set_config('pgtrigger.ignore', '{}', true)")


def check_constraints() -> None:
    """Check the deferred constraints now, without setting off the deferred trigger that numbers the log."""
    fetch_rows("SELECT set_config('wesm.checking_constraints', 'on', true)")
    connection.check_constraints()
    fetch_rows("SELECT set_config('wesm.checking_constraints', 'off', true)")


def edits_of(changes: Iterable[Change]) -> dict[Change, Edit]:
    """Return what each entry for a record did to it, from the audit trail and in the order given."""
    changes = [each for each in changes if each.event]
    edits = {}
    for kind in {each.kind for each in changes}:
        model, own = apps.get_model(kind), {each.event: each for each in changes if each.kind == kind}
        trail = event_model(model).objects.filter(pgh_obj_id__in={each.record for each in own.values()})
        events: list[Any] = [None, *trail.order_by("pgh_obj_id", "pgh_id")]
        for earlier, event in pairwise(events):
            if event.pgh_id in own:
                edits[own[event.pgh_id]] = edit_from_events(model, earlier, event)
    return {each: edits[each] for each in changes}


def edit_from_events(model: type[Model], earlier: Any, event: Any) -> Edit:
    record = record_from_event(model, event)
    if event.pgh_label == "deleted":
        return Edit.deleting(record)
    return Edit(None if event.pgh_label == "added" else record_from_event(model, earlier), record)


def changes_in_words(changes: ChangeQuerySet) -> list[str]:
    """Return who changed each record, when, why and from what to what, oldest first."""
    of_records = changes.exclude(event=None)
    latest = list(of_records.order_by("-pk")[: MAX_DESCRIBED + 1])
    lines = [change_in_words(change, edit) for change, edit in edits_of(latest[:MAX_DESCRIBED][::-1]).items()]
    if len(latest) > MAX_DESCRIBED:
        lines.insert(0, f"The change log has {of_records.count() - MAX_DESCRIBED:,} more from before these.")
    return lines


def change_in_words(change: Change, edit: Edit) -> str:
    for version in edit.versions:
        with_deleted_targets(version)
    what = f"{change.who or 'Someone'} {change.action} {kind_of(type(edit.record)).describe(edit.record)}"
    details = f": {edit.in_words()}" if edit.after else ""
    return f"{what} {when_and_why(change)}{details}"


def when_and_why(change: Change) -> str:
    return f"at {timezone.localtime(change.made_at):%Y-%m-%d %H:%M}" + (f" ({change.why})" if change.why else "")


@contextmanager
def records_as_before(changes: ChangeQuerySet) -> Iterator[None]:
    """Let the block read the records as they were before this transaction's changes, in a savepoint.

    What reaches no day is left as it is, unless it was deleted: what is put back may refer to it.
    """
    with transaction.atomic():
        for change, edit in edits_of(changes.order_by("-pk")).items():
            model = type(edit.record)
            rows = model._base_manager.filter(pk=change.record)
            if edit.after is None:
                rows.bulk_create([edit.before])
            elif change.first_day and edit.before is None:
                rows.delete()
            elif change.first_day:
                rows.update(**{each.attname: getattr(edit.before, each.attname) for each in tracked_fields(model)})
        yield
        transaction.set_rollback(True)
