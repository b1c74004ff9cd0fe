"""The edits that would undo a submission's, as the records are now."""

from collections.abc import Sequence
from typing import Any

from django.db import models

from wesm.changes.edits import Edit
from wesm.changes.kinds import kind_of
from wesm.changes.second_person import DECISION_FIELDS, Decision
from wesm.core.errors import WesmError

NAMING_DEPTH = 2  # a record's name may hold that of a record which it refers to, and so may that one's


def opposites_of(edits: Sequence[Edit]) -> tuple[dict[Edit, Edit], dict[Edit, str]]:
    """Return the opposite of each edit that needs one, and why others can have none. They are of one model."""
    model = type(edits[0].after)
    records = model._default_manager.in_bulk([each.after.pk for each in edits])
    parts = _parts_of(model, [each.after.pk for each in edits if each.before is None])
    _fetch_related(list(records.values()), NAMING_DEPTH)
    opposites, causes = {}, {}
    for made in edits:
        if (record := records.get(made.after.pk)) is None:
            continue
        try:
            edit = _restoring_edit(made, record) if made.before else _deleting_edit(made, record, parts.get(record.pk))
        except WesmError as error:
            causes[made] = str(error)
        else:
            if edit.after is None or edit.changed_fields:
                opposites[made] = edit
    return opposites, causes


def ids_with_parts(model: Any, ids: list[int]) -> set[int]:
    """Return those of the records that others would be deleted with."""
    return {
        number
        for field in _cascading_fields(model)
        for number in field.model._base_manager.filter(**{f"{field.name}__in": ids}).values_list(field.name, flat=True)
    }


def _cascading_fields(model: Any) -> list[Any]:
    return [each.field for each in model._meta.related_objects if each.on_delete is models.CASCADE]


def _parts_of(model: Any, ids: list[int]) -> dict[int, Any]:
    """Return, for each record that has any, one that would be deleted with it."""
    return {
        getattr(part, field.attname): part
        for field in _cascading_fields(model)
        for part in field.model._base_manager.filter(**{f"{field.name}__in": ids})
    }


def _fetch_related(records: list[Any], depth: int) -> None:
    """Read what the records refer to, a field at a time. This is several times as quick as `prefetch_related`."""
    for field in records[0]._meta.fields if records and depth else ():
        if field.is_relation and field.target_field.primary_key:
            ids = {getattr(each, field.attname) for each in records} - {None}
            targets = field.related_model._base_manager.in_bulk(ids)
            for each in records:
                field.set_cached_value(each, targets.get(getattr(each, field.attname)))
            _fetch_related(list(targets.values()), depth - 1)


def _deleting_edit(made: Edit, record: Any, part: Any) -> Edit:
    if edited_since := Edit(made.after, record).changed_fields:
        raise WesmError(f"its {edited_since[0].verbose_name} has been changed since")
    if part:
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
