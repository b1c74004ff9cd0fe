"""Undoing what a submission did to editable records, by the audit trail. Each undoing is an edit like any other."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from django.db import IntegrityError, models, transaction
from pghistory.models import Context

from wesm.changes.authors import Author
from wesm.changes.editing import make_edit
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding
from wesm.changes.kinds import kind_of
from wesm.changes.log import edit_from_events
from wesm.changes.second_person import DECISION_FIELDS, Decision
from wesm.core.errors import WesmError, list_message
from wesm.database.audit_trail import audit_trails, events_of
from wesm.marketdata.models import Submission


@dataclass
class Undone:
    changes: list[str] = field(default_factory=list)  # in words
    findings: list[Finding] = field(default_factory=list)


def edits_by(submission: Submission) -> list[Edit]:
    """Return what the submission added or changed, the latest first within each kind."""
    contexts = list(Context.objects.filter(metadata__file=str(submission)).values_list("pk", flat=True))
    edits = []
    for model in audit_trails() if contexts else ():
        for event in events_of(model).filter(pgh_context__in=contexts).exclude(pgh_label="deleted"):
            earlier = events_of(model).filter(pgh_obj_id=event.pgh_obj_id, pgh_id__lt=event.pgh_id)
            edits.append(edit_from_events(model, event.pgh_label == "changed" and earlier.first(), event))
    return edits


def undo_edits(submission: Submission, edits: list[Edit], author_for: Callable[[Edit], Author]) -> Undone:
    """Delete what it added and restore what it changed, or raise if anything depends on them.

    What a file of interval data added beside its values, such as a resource, stays while anything uses it.
    """
    has_values, undone = submission.seals.exists(), Undone()
    # Later BCQs may depend on the contract that a pair's first ones made.
    waiting = [each for each in edits if not (has_values and each.record._meta.model_name == "contract")]
    while True:  # one record may have to go before another can, and a span may need room before it is restored
        blocked = []
        for made in waiting:
            try:
                with transaction.atomic():
                    _undo(made, author_for(made), undone)
            except (WesmError, IntegrityError) as error:
                blocked.append((made, error))
        if len(blocked) in (0, len(waiting)):
            break
        waiting = [made for made, _ in blocked]
    if causes := [_failure_message(*each) for each in blocked if not (has_values and each[0].before is None)]:
        advice = "Undo that first, or load a correction"
        heading = f"{submission} cannot be withdrawn, because of what has built on it. {advice}:"
        raise WesmError(list_message(heading, causes))
    return undone


def _undo(made: Edit, author: Author, undone: Undone) -> None:
    model = type(made.after)
    if (record := model._default_manager.filter(pk=made.after.pk).first()) is None:
        return
    edit = _restoring_edit(made, record) if made.before else _deleting_edit(made, record)
    if edit.changed_fields:
        what = kind_of(model).describe(record)
        undone.findings += (replace(each, record=str(record)) for each in make_edit(edit, author))
        if edit.changed_fields:
            undone.changes.append(f"{what}: {edit.in_words() if edit.after else 'removed'}")


def _deleting_edit(made: Edit, record: Any) -> Edit:
    if edited_since := Edit(made.after, record).changed_fields:
        raise WesmError(f"its {edited_since[0].verbose_name} has been changed since")
    for relation in record._meta.related_objects:
        if relation.on_delete is models.CASCADE:
            for part in relation.related_model._base_manager.filter(**{relation.field.name: record})[:1]:
                raise WesmError(f"{part._meta.verbose_name} {part} refers to it")
    return Edit.deleting(record)


def _restoring_edit(made: Edit, record: Any) -> Edit:
    """A value that someone has set since is theirs, and stays. A decision never outlives the terms that it was on."""
    edited_since = Edit(made.after, record).changed_fields
    fields = [each for each in made.changed_fields if each not in edited_since]
    edit = Edit.of(record, **{each.attname: getattr(made.before, each.attname) for each in fields})
    for each in (each for each in fields if each.is_relation):
        try:
            getattr(edit.after, each.name)
        except models.ObjectDoesNotExist:
            raise WesmError(f"its earlier {each.verbose_name} has been deleted") from None
    if (second_person := kind_of(type(record)).second_person) and edit.changes_any(second_person.terms):
        is_as_before = not Edit(made.before, edit.after).changes_any(second_person.terms)
        is_decided_since = any(each.name in DECISION_FIELDS for each in edited_since)
        earlier = (made.before.status, made.before.decision)
        edit.after.status, edit.after.decision = (
            earlier if is_as_before and not is_decided_since else (Decision.FILED.value, "")
        )
    return edit


def _failure_message(made: Edit, error: Exception) -> str:
    model = type(made.after)
    cause = str(error) if isinstance(error, WesmError) else "its earlier values no longer fit with the other records"
    return f"{kind_of(model).describe(model._default_manager.get(pk=made.after.pk))}: {cause}"
