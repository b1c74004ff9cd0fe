"""Saving a record's form: once, on the version that it was opened on, and with a reason if it reaches a bill."""

import secrets
from collections.abc import Callable
from typing import Any

from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from unfold.admin import ModelAdmin

from wesm.admin.changing import changing_records, undone_on_error, warn_of_reach
from wesm.admin.history import in_place_of_missing
from wesm.admin.repeats import OPENING, answer_to_repeat
from wesm.admin.versions import OPEN_AGAIN, VERSION, Moved, check_unmoved, version_of
from wesm.core.errors import WesmError
from wesm.database.billed_periods import reach_warning

# Django's own view of the form, given more for its template.
FormView = Callable[[dict[str, Any]], HttpResponse]


class NeedsReason(WesmError):
    pass


def form_page(admin: ModelAdmin, request: HttpRequest, object_id: str | None, view: FormView) -> HttpResponse:
    """Return the answer to a request for the form that adds or changes a record."""
    record = admin.get_object(request, object_id) if object_id else None
    if object_id and record is None:
        return in_place_of_missing(admin, request, object_id)
    if request.method != "POST":
        # The view reads the record again, so the version is never newer than the values shown.
        return view({"carried": {VERSION: version_of([record])} if record else {OPENING: secrets.token_hex(16)}})
    if not (admin.has_change_permission(request, record) if record else admin.has_add_permission(request)):
        return view({})  # which refuses
    context: dict[str, Any] = {"carried": {name: request.POST.get(name, "") for name in (VERSION, OPENING)}}
    refusal: tuple[str | None, str]  # a field, and its error
    try:
        return _saved(admin, request, record, lambda: view(context))
    except Moved as moved:
        refusal, context["moved"] = (None, f"{moved} {OPEN_AGAIN}"), moved.lines
    except NeedsReason as error:
        refusal, context["reach"] = ("why", "Give a reason."), f"{error} To go ahead, give a reason under Why."
    except WesmError as error:
        refusal = (None, str(error))
    request.refusal = refusal  # type: ignore[attr-defined]
    return view(context)


def with_refusal(form: Any, request: HttpRequest) -> Any:
    """Return the form class, or if saving has just been refused, one that is invalid and says why."""
    refusal: Any = getattr(request, "refusal", None)
    if refusal is None:
        return form

    class Refused(form):
        def full_clean(self) -> None:
            super().full_clean()
            self.add_error(*refusal)

    return Refused


def _saved(
    admin: ModelAdmin, request: HttpRequest, record: Model | None, save: Callable[[], HttpResponse]
) -> HttpResponse:
    with undone_on_error(request):
        with changing_records() as reached:
            if again := answer_to_repeat(admin, request, adding=record is None):
                return again
            check_unmoved([record] if record else [], request.POST.get(VERSION, ""))
            response = save()
        if reached and not request.POST.get("why", "").strip():
            raise NeedsReason(reach_warning(reached))
    warn_of_reach(request, reached)
    return response
