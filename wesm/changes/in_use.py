"""What keeps a record from being deleted, and what to do instead."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

from django.db.models import PROTECT, RESTRICT, Exists, Model, OuterRef, Q

from wesm.database.audit_trail import is_tracked

MAX_EXAMPLES = 3


def in_use_reason(record: Model) -> str:
    """Return what uses the record, or nothing if it can be deleted. Only a handful of rows are read."""
    users = {model: rows for model, rows in _rows_using(record).items() if rows.exists()}
    if not users:
        return ""
    uses = "; by ".join(dict.fromkeys(_use_in_words(model, rows) for model, rows in users.items()))
    return f"{record} is in use, so it cannot be deleted. It is used by {uses}. {_advice(record, list(users))}"


def ids_in_use(model: type[Model], ids: Collection[int]) -> set[int]:
    """Return those of the records that something uses, with one query for each field that could."""
    used: set[int] = set()
    for field in _protecting_fields(model):
        users = field.model._base_manager.filter(**{field.name: OuterRef(field.target_field.name)})
        used.update(model._base_manager.filter(Exists(users), pk__in=ids).order_by().values_list("pk", flat=True))
        for match, listed in _listed_ids(field, set(ids) - used).items():
            used.update(listed if field.model._base_manager.filter(match).exists() else ())
    return used


def _listed_ids(field: Any, ids: Collection[int]) -> dict[Q, list[int]]:
    """Return the ids that the field's model keeps in lists, as a wide series does, by a filter for their rows."""
    found: dict[Q, list[int]] = defaultdict(list)
    if ids and hasattr(field.model, "rows_listing"):
        for number, match in field.model.rows_listing(field.name, ids).items():
            found[match].append(number)
    return found


def _protecting_fields(model: type[Model]) -> Iterator[Any]:
    for relation in model._meta.get_fields(include_hidden=True):
        if getattr(relation, "on_delete", None) in (PROTECT, RESTRICT):
            yield relation.remote_field


def _rows_using(record: Model) -> dict[Any, Any]:
    """Return a query for each model whose rows could protect the record."""
    found: dict[Any, Q] = {}
    for field in _protecting_fields(type(record)):
        found[field.model] = found.get(field.model, Q()) | Q(**{field.name: record})
        for match in _listed_ids(field, [record.pk]):
            found[field.model] |= match
    return {model: model._base_manager.filter(match).order_by() for model, match in found.items()}


def _use_in_words(model: Any, rows: Any) -> str:
    name = str(model._meta.verbose_name)
    if _has_field(model, "submission") and not is_tracked(model):
        submissions = model._meta.get_field("submission").related_model.objects
        example = submissions.get(pk=rows.values_list("submission", flat=True)[0])
        return f"loaded {name.removesuffix(' series').replace('bcq', 'BCQ')} data, such as that of {example}"
    if not is_tracked(model) and _has_field(model, "day"):
        return "the results of runs"
    if not is_tracked(model) or model.__str__ is Model.__str__:
        return str(model._meta.verbose_name_plural)
    first = [str(row) for row in rows.order_by("pk")[: MAX_EXAMPLES + 1]]
    examples = "; ".join(first[:MAX_EXAMPLES] + ["and more"] * (len(first) > MAX_EXAMPLES))
    return f"{model._meta.verbose_name_plural if first[1:] else f'the {name}'} ({examples})"


def _advice(record: Model, users: list[Any]) -> str:
    if _has_field(type(record), "valid_to"):
        return "End it with a date instead: give it a last day, under Valid to."
    if _has_field(type(record), "is_active"):
        return "Deactivate the user instead: untick Active."
    if dated := [str(model._meta.verbose_name_plural) for model in users if _has_field(model, "valid_to")]:
        return f"End its {' and '.join(dated)} with a date instead: give each a last day, under Valid to."
    if all(map(is_tracked, users)):
        return "Change or delete what uses it first."
    return "Those are permanent, so it stays on record. Leave it unused from now on."


def _has_field(model: type[Model], name: str) -> bool:
    return any(field.name == name for field in model._meta.fields)
