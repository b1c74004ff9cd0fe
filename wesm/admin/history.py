"""The pages of a record's history, and of a list's deleted records."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import path
from unfold.admin import ModelAdmin

from wesm.changes.history import full_history
from wesm.changes.kinds import RecordKind, kind_of
from wesm.database.audit_trail import (
    deleted_record,
    deletion_events,
    history_entry,
    record_from_event,
    with_deleted_targets,
)

DELETIONS_PER_PAGE = 50


class HistoryMixin(ModelAdmin):
    @property
    def kind(self) -> RecordKind:
        return kind_of(self.model)

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self.deleted_list_view)
        return [path("deleted/", view, name=url_name(self, "deleted")), *super().get_urls()]

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        check_view_permission(self, request)
        existing = self.get_object(request, object_id)
        record = existing or deleted_record(self.model, pgh_obj_id=object_id)
        if record is None:
            raise Http404
        context = {"original": record, "deleted": existing is None, "changes": full_history(record)[::-1]}
        return self.render_page(request, "admin/record_history.html", f"History of {record}", context)

    def deleted_list_view(self, request: HttpRequest) -> HttpResponse:
        check_view_permission(self, request)
        page = Paginator(deletion_events(self.model), DELETIONS_PER_PAGE).get_page(request.GET.get("page"))
        rows = [(with_deleted_targets(record_from_event(self.model, event)), history_entry(event)) for event in page]
        context = {"page": page, "rows": rows}
        title = f"Deleted {self.opts.verbose_name_plural}"
        return self.render_page(request, "admin/deleted_records.html", title, context)

    def redirect_for_missing(self, request: HttpRequest, object_id: str) -> HttpResponse:
        """Redirect to the history of a record that was deleted, or to the list if there never was one."""
        check_view_permission(self, request)
        record = deleted_record(self.model, pgh_obj_id=object_id)
        if record is None:
            messages.warning(request, f"There is no such {self.opts.verbose_name}.")
            return redirect(f"admin:{url_name(self, 'changelist')}")
        if request.method == "POST":
            messages.warning(request, f"{record} had been deleted already, so nothing more was done.")
        return redirect(f"admin:{url_name(self, 'history')}", record.pk)

    def render_page(self, request: HttpRequest, template: str, title: str, context: dict[str, Any]) -> HttpResponse:
        shared = {**self.admin_site.each_context(request), "title": title, "opts": self.opts}
        return TemplateResponse(request, template, shared | context)


def url_name(admin: ModelAdmin, view: str) -> str:
    return f"{admin.opts.app_label}_{admin.opts.model_name}_{view}"


def check_view_permission(admin: ModelAdmin, request: HttpRequest) -> None:
    if not admin.has_view_permission(request):
        raise PermissionDenied
