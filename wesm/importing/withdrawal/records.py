"""Undoing what a submission did to editable records, by the audit trail. Each undoing is an edit like any other.

A kind's edits are checked and saved together. One is tried alone only to say why it is refused.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Model
from pghistory.models import Context

from wesm.changes.authors import Author
from wesm.changes.editing import make_edit, refused_edits, save_edits
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding
from wesm.changes.in_use import ids_in_use
from wesm.changes.kinds import RecordKind, kind_of
from wesm.changes.log import edit_from_events, expect_many_changes
from wesm.core.errors import WesmError, list_message
from wesm.database.audit_trail import audit_trails, event_model, tracked_fields
from wesm.importing.withdrawal.opposites import ids_with_parts, opposites_of
from wesm.marketdata.models import Submission

MAX_NAMED = 50


@dataclass
class Undone:
    changes: list[str] = field(default_factory=list)  # in words
    findings: list[Finding] = field(default_factory=list)

    def add(self, edit: Edit, name: str) -> None:
        if edit.after is None or edit.changed_fields:
            self.changes.append(f"{name}: {edit.in_words() if edit.after else 'removed'}")


def edits_by(submission: Submission) -> list[Edit]:
    """Return what the submission added or changed, the latest first within each kind."""
    contexts = list(Context.objects.filter(metadata__file=str(submission)).values_list("pk", flat=True))
    edits: list[Edit] = []
    for model in reversed(audit_trails()) if contexts else ():  # mostly, what refers to a record comes before it
        trail = event_model(model).objects
        own = trail.filter(pgh_context__in=contexts).exclude(pgh_label="deleted").order_by("-pgh_id")
        values = (field.attname for field in tracked_fields(model))
        events = list(own.values_list("pgh_id", "pgh_label", "pgh_obj_id", *values, named=True))
        changed = trail.filter(pgh_obj_id__in={each.pgh_obj_id for each in events if each.pgh_label == "changed"})
        earlier = {later.pgh_id: each for each, later in pairwise(changed.order_by("pgh_obj_id", "pgh_id"))}
        edits += (edit_from_events(model, earlier.get(event.pgh_id), event) for event in events)
    return edits


def undo_edits(submission: Submission, edits: list[Edit], author_for: Callable[[Edit], Author]) -> Undone:
    """Delete what it added and restore what it changed, or raise if anything depends on them.

    What a file of interval data added beside its values, such as a resource, stays while anything uses it.
    """
    has_values, undone = submission.seals.exists(), Undone()
    expect_many_changes()
    # Later BCQs may depend on the contract that a pair's first ones made.
    waiting = [each for each in edits if not (has_values and each.record._meta.model_name == "contract")]
    while waiting:  # one record may have to go before another can, and a span may need room before it is restored
        blocked = [made for batch in _batches(waiting) for made in _undo_together(batch, author_for(batch[0]), undone)]
        if len(blocked) < len(waiting):
            waiting = blocked
            continue
        needed = [made for made in blocked if not (has_values and made.before is None)]
        causes = {made: _undo_alone(made, author_for(made), undone) for made in needed[:MAX_NAMED]}
        if not needed:
            break
        if all(causes.values()):
            advice = "Undo that first, or load a correction"
            heading = f"{submission} cannot be withdrawn, because of what has built on it. {advice}:"
            raise WesmError(list_message(heading, [_failure_message(*each) for each in causes.items()], len(needed)))
        waiting = [made for made in blocked if causes.get(made) != ""]
    return undone


def _batches(edits: Sequence[Edit]) -> Iterator[list[Edit]]:
    """Yield the edits in order, in runs that have one model and action, and no record twice."""
    for _, run in groupby(edits, key=lambda each: (type(each.after), each.action)):
        batch: dict[Any, Edit] = {}
        for made in run:
            if made.after.pk in batch:
                yield list(batch.values())
                batch = {}
            batch[made.after.pk] = made
        yield list(batch.values())


def _undo_together(batch: list[Edit], author: Author, undone: Undone) -> list[Edit]:
    """Undo those that can be undone, and return the rest."""
    kind = kind_of(type(batch[0].after))
    if _goes_alone(kind, batch[0]):
        return [made for made in batch if _undo_alone(made, author, undone)]
    added = [made.after.pk for made in batch if made.before is None]
    held = ids_with_parts(kind.model, added) | ids_in_use(kind.model, added)  # not worth reading until they are free
    blocked = {made for made in batch if made.after.pk in held}
    free = [made for made in batch if made not in blocked]
    opposites, causes = opposites_of(free) if free else ({}, {})
    blocked.update(causes)
    while opposites and (refused := set(refused_edits(kind, list(opposites.values()), author))):
        blocked.update(made for made, edit in opposites.items() if edit in refused)
        opposites = {made: edit for made, edit in opposites.items() if edit not in refused}
    try:
        if opposites:
            _save(kind, list(opposites.values()), author, undone)
    except (WesmError, IntegrityError):
        blocked.update(made for made in opposites if _undo_alone(made, author, undone))
    return [made for made in batch if made in blocked]


def _goes_alone(kind: RecordKind, made: Edit) -> bool:
    """A model's own checks compare a record with the stored ones, so they must see each change as it is made."""
    if made.before is None:
        return hasattr(kind.model, "deletion_refusal")
    return bool(kind.second_person) or kind.model.clean is not Model.clean


def _save(kind: RecordKind, edits: list[Edit], author: Author, undone: Undone) -> None:
    names = [kind.describe(edit.before) for edit in edits]
    with transaction.atomic():
        warnings = save_edits(kind, edits, author)
    undone.findings += (replace(finding, record=str(edit.before)) for edit, finding in warnings)
    for edit, name in zip(edits, names, strict=True):
        undone.add(edit, name)


def _undo_alone(made: Edit, author: Author, undone: Undone) -> str:
    """Undo the edit, or return why it cannot be undone."""
    opposites, causes = opposites_of([made])
    if edit := opposites.get(made):
        name = kind_of(type(edit.before)).describe(edit.before)
        try:
            with transaction.atomic():
                findings = make_edit(edit, author)
        except WesmError as error:
            return str(error)
        except IntegrityError:
            return "its earlier values no longer fit with the other records"
        undone.findings += (replace(each, record=str(edit.before)) for each in findings)
        undone.add(edit, name)
    return causes.get(made, "")


def _failure_message(made: Edit, cause: str) -> str:
    model = type(made.after)
    return f"{kind_of(model).describe(model._default_manager.get(pk=made.after.pk))}: {cause}"
