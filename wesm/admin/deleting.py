"""The page that deletes one record or several. It names the issued periods that this reaches, and takes a reason."""

from contextlib import suppress
from typing import Any

import pghistory
from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from unfold.admin import ModelAdmin

from wesm.admin.changing import changing_records, undone_on_error, warn_of_reach
from wesm.admin.forms import WhyField
from wesm.admin.history import admin_page
from wesm.admin.versions import VERSION, Moved, check_unmoved, version_of
from wesm.core.errors import WesmError
from wesm.database.billed_periods import reach_warning


class DeletionForm(forms.Form):
    why = WhyField(required=True)


class Refused(WesmError):
    """A deletion that cannot be made. Each of its `args` is a cause."""


class Rehearsed(Exception):
    """Ends a deletion that was made only to see what it reaches."""


def deletion_page(admin: ModelAdmin, request: HttpRequest, chosen: QuerySet[Any], *, bulk: bool) -> HttpResponse:
    """Return the page that asks for a reason or refuses, or once the records are deleted, the way back to the list."""
    records = list(chosen)
    form = DeletionForm(request.POST if request.POST.get("post") else None)
    context: dict[str, Any] = {"form": form, "records": records, "bulk": bulk, "note": admin.deletion_note}
    context["carried"] = {VERSION: version_of(records)}
    try:
        if form.is_valid():
            try:
                return _confirmed(admin, request, records, form.cleaned_data["why"], bulk)
            except Moved as moved:
                context["moved"] = moved.lines
        with suppress(Rehearsed), undone_on_error(request):
            context["doomed"], reached = _delete(admin, request, records, "", bulk)
            context["reach"] = reach_warning(reached)
            raise Rehearsed
    except WesmError as error:
        context["refusals"] = error.args
    what = records[0] if len(records) == 1 else f"{len(records):,} {admin.opts.verbose_name_plural}"
    title = f"Cannot delete {what}" if "refusals" in context else f"Delete {what}"
    return admin_page(admin, request, "admin/record_deletion.html", title, context)


def _confirmed(admin: ModelAdmin, request: HttpRequest, records: list[Any], why: str, bulk: bool) -> HttpResponse:
    with undone_on_error(request):
        _, reached = _delete(admin, request, records, why, bulk, request.POST.get(VERSION, ""))
    if bulk:
        kind = admin.opts.verbose_name if len(records) == 1 else admin.opts.verbose_name_plural
        messages.success(request, f"Deleted {len(records):,} {kind}.")
    response = (
        redirect(request.get_full_path()) if bulk else admin.response_delete(request, str(records[0]), records[0].pk)
    )
    warn_of_reach(request, reached)
    return response


def _delete(
    admin: ModelAdmin, request: HttpRequest, records: list[Any], why: str, bulk: bool, seen: str = ""
) -> tuple[list[Any], list[str]]:
    """Delete the records. Return a nested list of all that went, and the issued periods that this reaches."""
    with changing_records() as reached, pghistory.context(why=why):
        check_unmoved(records, seen)
        fresh = admin.get_queryset(request).filter(pk__in=[each.pk for each in records])
        doomed, _, forbidden, protected = admin.get_deleted_objects(fresh, request)
        if forbidden or protected:
            raise Refused(*protected, *(f"This would delete a {each} that you may not delete." for each in forbidden))
        admin.log_deletions(request, fresh)
        if bulk:
            admin.delete_queryset(request, fresh)
        else:
            for record in fresh:
                admin.delete_model(request, record)
    return doomed, reached
