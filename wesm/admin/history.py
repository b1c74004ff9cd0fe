"""The pages of a record's history, and of a list's deleted records."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from unfold.admin import ModelAdmin

from wesm.database.audit_trail import as_it_stood, change_of, changes, deleted_record, deletions

DELETIONS_A_PAGE = 50


def history_page(admin: ModelAdmin, request: HttpRequest, object_id: str) -> HttpResponse:
    _check_may_view(admin, request)
    standing = admin.get_object(request, object_id)
    record = standing or deleted_record(admin.model, pgh_obj_id=object_id)
    if record is None:
        raise Http404
    context = {"original": record, "deleted": standing is None, "changes": changes(record)[::-1]}
    return admin_page(admin, request, "admin/record_history.html", f"History of {record}", context)


def deleted_page(admin: ModelAdmin, request: HttpRequest) -> HttpResponse:
    _check_may_view(admin, request)
    page = Paginator(deletions(admin.model), DELETIONS_A_PAGE).get_page(request.GET.get("page"))
    context = {"page": page, "rows": [(as_it_stood(admin.model, event), change_of(event)) for event in page]}
    return admin_page(
        admin, request, "admin/deleted_records.html", f"Deleted {admin.opts.verbose_name_plural}", context
    )


def in_place_of_missing(admin: ModelAdmin, request: HttpRequest, object_id: str) -> HttpResponse:
    """Return a redirection to the history of a record that was deleted, or to the list if there never was one."""
    _check_may_view(admin, request)
    route = f"admin:{admin.opts.app_label}_{admin.opts.model_name}"
    record = deleted_record(admin.model, pgh_obj_id=object_id)
    if record is None:
        messages.warning(request, f"There is no such {admin.opts.verbose_name}.")
        return redirect(f"{route}_changelist")
    if request.method == "POST":
        messages.warning(request, f"{record} had been deleted already, so nothing more was done.")
    return redirect(f"{route}_history", record.pk)


def admin_page(
    admin: ModelAdmin, request: HttpRequest, template: str, title: str, context: dict[str, Any]
) -> HttpResponse:
    shared = {**admin.admin_site.each_context(request), "title": title, "opts": admin.opts}
    return TemplateResponse(request, template, shared | context)


def _check_may_view(admin: ModelAdmin, request: HttpRequest) -> None:
    if not admin.has_view_permission(request):
        raise PermissionDenied
