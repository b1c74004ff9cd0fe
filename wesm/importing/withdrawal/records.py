"""Undoing what a submission did to editable records, by the audit trail."""

from collections.abc import Iterable
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import IntegrityError, models, transaction
from pghistory.models import Context, Event

from wesm.core.errors import WesmError, list_message
from wesm.importing.file_kind import FileKind
from wesm.importing.record_files import RecordFile
from wesm.marketdata.models import Submission, SubmittedSeries


def audit_events_of(submission: Submission) -> list[Any]:
    """Return the audit trail's entries for the records that the submission added or changed."""
    contexts = list(Context.objects.filter(metadata__file=str(submission)).values_list("pk", flat=True))
    event_models: list[Any] = [model for model in apps.get_models() if issubclass(model, Event)]
    trails = [model for model in event_models if getattr(model, "pgh_tracked_model", None)]
    return [event for trail in trails for event in trail.objects.filter(pgh_context__in=contexts).order_by("-pgh_id")]


def undo_events(submission: Submission, events: list[Any], kinds: Iterable[FileKind], has_values: bool) -> list[str]:
    """Delete what it added and restore what it changed, or raise if anything depends on them. Return each change.

    What a file of interval data added beside its values, such as a pair's contract, stays while anything uses it.
    """
    kind_by_model = {kind.model: kind for kind in kinds if isinstance(kind, RecordFile)}
    descriptions, waiting = [], events
    while True:  # one record may have to go before another can, and a span may need room before it is restored
        blocked = []
        for event in waiting:
            kind = kind_by_model.get(event.pgh_tracked_model, RecordFile())  # a zone, for one, has no file of its own
            try:
                with transaction.atomic():
                    descriptions += _undo_event(event, kind, has_values)
            except (WesmError, IntegrityError, ValidationError) as error:
                blocked.append((event, error))
        if len(blocked) in (0, len(waiting)):
            break
        waiting = [event for event, _ in blocked]
    if causes := [_failure_message(*each) for each in blocked if not (has_values and each[0].pgh_label == "added")]:
        advice = "Undo that first, or load a correction"
        heading = f"{submission} cannot be withdrawn, because of what has built on it. {advice}:"
        raise WesmError(list_message(heading, causes))
    return descriptions


def _undo_event(event: Any, kind: RecordFile, has_values: bool) -> list[str]:
    model = event.pgh_tracked_model
    if (record := model._default_manager.filter(pk=event.pgh_obj_id).first()) is None:
        return []
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    edited_since = [field for field in fields if getattr(record, field.attname) != getattr(event, field.attname)]
    what = f"{model._meta.verbose_name} {record}"
    if event.pgh_label == "added":
        if has_values and model._meta.model_name == "contract":  # later BCQs may depend on it
            return []
        if edited_since:
            raise WesmError(f"its {edited_since[0].verbose_name} has been changed since")
        if referrer := _first_referrer(record):
            raise WesmError(f"{referrer} refers to it")
        kind.delete_record(record)
        return [f"{what}: removed"]
    earlier = type(event).objects.filter(pgh_obj_id=event.pgh_obj_id, pgh_id__lt=event.pgh_id).latest("pgh_id")
    # A value that someone has set since is theirs, and stays.
    edited = [field for field in fields if getattr(earlier, field.attname) != getattr(event, field.attname)]
    changes = []
    for field in (field for field in edited if field not in edited_since):
        changes.append(f"{field.verbose_name} {_display_value(record, field)} → {_display_value(earlier, field)}")
        setattr(record, field.attname, getattr(earlier, field.attname))
    if not changes:
        return []
    record.clean()
    kind.save_record(record)
    return [f"{what}: {'; '.join(changes)}"]


def _first_referrer(record: models.Model) -> str:
    """Return one thing that refers to the record, in words, without reading the rest."""
    for relation in record._meta.get_fields(include_hidden=True):
        model: Any = relation.related_model
        if isinstance(relation, models.ManyToOneRel) and not hasattr(model, "pgh_tracked_model"):
            rows = model._base_manager.filter(**{relation.field.name: record})
            if issubclass(model, SubmittedSeries) and (number := rows.values_list("submission", flat=True)[:1]):
                return f"the data of {Submission.objects.get(pk=number[0])}"
            if found := rows[:1]:
                is_tracked = "pgh_event_model" in vars(model)
                return f"{model._meta.verbose_name} {found[0]}" if is_tracked else "a run or a bill"
    return ""


def _failure_message(event: Any, error: Exception) -> str:
    model = event.pgh_tracked_model
    cause = str(error) if isinstance(error, WesmError) else "its earlier values no longer fit with the other records"
    return f"{model._meta.verbose_name} {model._default_manager.get(pk=event.pgh_obj_id)}: {cause}"


def _display_value(record: Any, field: Any) -> str:
    try:
        return "(empty)" if (value := getattr(record, field.name)) in (None, "") else str(value)
    except models.ObjectDoesNotExist:
        raise WesmError(f"its earlier {field.verbose_name} has been deleted") from None
