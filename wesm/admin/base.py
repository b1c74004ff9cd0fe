"""Base classes for the admin pages of editable, read-only and downloadable records."""

from collections.abc import Iterable
from typing import Any

import pghistory
from django.contrib import messages
from django.contrib.admin import action
from django.core.exceptions import PermissionDenied
from django.db import models, transaction
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.html import format_html, format_html_join
from unfold.admin import ModelAdmin

from wesm.admin import deleting, editing, history
from wesm.admin.attachments import attachment
from wesm.admin.columns import group_thousands
from wesm.admin.forms import LinesField, MomentField, RecordForm
from wesm.admin.repeats import answer_to_repeat, mark_of
from wesm.admin.uses import refusals_to_delete
from wesm.database.locks import Lock, hold


class OfficeAdmin(ModelAdmin):
    """How every admin page shows amounts, and takes times, text and choices."""

    formfield_overrides = {
        models.DateTimeField: {"form_class": MomentField},
        models.TextField: {"form_class": LinesField},
    }

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if not db_field.has_default():  # or the browser would choose the first
            options.setdefault("choices", db_field.get_choices(blank_choice=[("", "Select value")]))
        return super().formfield_for_choice_field(db_field, request, **options)

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listing = super().get_changelist_instance(request)
        group_thousands(listing)
        return listing

    def construct_change_message(self, request: HttpRequest, form: Any, formsets: Any, add: bool = False) -> Any:
        return [*super().construct_change_message(request, form, formsets, add), {"post": mark_of(request)}]


class RecordAdmin(OfficeAdmin):
    """The admin of an editable record. Its History page shows every version, whether from a form or a file.

    A `WesmError` from `save_model` or `delete_model` undoes the change, and is shown on the page.
    """

    # Fields that stored data knows the record by.
    fixed_once_added: tuple[str, ...] = ()
    deletion_note = ""  # what else deleting one does
    form = RecordForm
    change_form_template = "admin/record_form.html"
    list_before_template = "admin/import_export.html"

    def get_fieldsets(self, request: HttpRequest, obj: Model | None = None) -> list[Any]:
        editable = self.has_change_permission(request, obj) if obj else True
        sets = [
            (name, {**options, "fields": [each for each in options["fields"] if each != "why"]})
            for name, options in super().get_fieldsets(request, obj)
        ]
        return sets + [(None, {"fields": ["why"]})] * editable

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> tuple[str, ...]:
        return (*self.readonly_fields, *(self.fixed_once_added if obj else ()))

    def get_form(self, request: HttpRequest, obj: Model | None = None, change: bool = False, **options: Any) -> Any:
        return editing.with_refusal(super().get_form(request, obj, change, **options), request)

    def changeform_view(
        self, request: HttpRequest, object_id: str | None = None, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        view = super().changeform_view
        return editing.form_page(
            self, request, object_id, lambda more: view(request, object_id, form_url, (extra_context or {}) | more)
        )

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        with pghistory.context(why=form.cleaned_data.get("why", "")):
            obj.save()

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        if refusals := refusals_to_delete(objs):  # first, as Django would load every row that uses them
            return [], {}, set(), refusals
        return super().get_deleted_objects(objs, request)

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        record = self.get_object(request, object_id)
        if not self.has_delete_permission(request, record):
            raise PermissionDenied
        if record is None:
            return history.in_place_of_missing(self, request, object_id)
        return deleting.deletion_page(self, request, self.get_queryset(request).filter(pk=record.pk), bulk=False)

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        actions = super().get_actions(request)
        if "delete_selected" in actions:
            actions["delete_selected"] = self.get_action("delete_selected")
        return actions

    @action(permissions=["delete"], description="Delete selected %(verbose_name_plural)s")
    def delete_selected(self, request: HttpRequest, queryset: QuerySet[Any]) -> HttpResponse:
        return deleting.deletion_page(self, request, queryset, bulk=True)

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        for record in queryset:  # one by one, so that whatever guards one deletion guards these
            self.delete_model(request, record)

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        return history.history_page(self, request, object_id)

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(lambda request: history.deleted_page(self, request))
        name = f"{self.opts.app_label}_{self.opts.model_name}_deleted"
        return [path("deleted/", view, name=name), *super().get_urls()]


class WarningAdmin(RecordAdmin):
    """The admin of a record that has `warnings` for whoever saves it."""

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        for warning in obj.warnings():
            messages.warning(request, warning)


class ReadOnlyAdmin(OfficeAdmin):
    # The name of the route that shows one record, if the admin's own page does not, and the field that it takes.
    page: tuple[str, str] | None = None

    def in_list(self, rows: Any) -> Any:
        """Return the rows that the list shows. The others still have their pages."""
        return rows

    def get_queryset(self, request: HttpRequest) -> Any:
        rows, route = super().get_queryset(request), request.resolver_match
        return self.in_list(rows) if route and str(route.url_name).endswith("_changelist") else rows

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.page is None:
            return super().change_view(request, object_id, *args, **kwargs)
        return redirect(self.page[0], getattr(viewable(self, request, object_id), self.page[1]))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


class DownloadAdmin(ReadOnlyAdmin):
    """The admin of a permanent record that holds a file. Its page shows a link under the field `download`."""

    def file_of(self, record: Any) -> tuple[str, Iterable[bytes]]:
        raise NotImplementedError

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if request.method != "POST" or not self.has_add_permission(request):
            return super().add_view(request, form_url, extra_context)
        with transaction.atomic():
            hold(Lock.LOADING)
            return answer_to_repeat(self, request, adding=True) or super().add_view(request, form_url, extra_context)

    def download(self, record: Model) -> str:
        return link(reverse(f"admin:{self._route}", args=[record.pk]), "Download")

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self._send)
        return [path("<int:number>/original/", view, name=self._route), *super().get_urls()]

    @property
    def _route(self) -> str:
        return f"{self.opts.app_label}_{self.opts.model_name}_original"

    def _send(self, request: HttpRequest, number: int) -> StreamingHttpResponse:
        return attachment(*self.file_of(viewable(self, request, str(number))))


def link(url: str, text: object) -> str:
    return format_html('<a class="text-primary-600" href="{}">{}</a>', url, text)


def viewable(admin: ModelAdmin, request: HttpRequest, object_id: str) -> Any:
    if not admin.has_view_permission(request):
        raise PermissionDenied
    record = admin.get_object(request, object_id)
    if record is None:
        raise Http404
    return record


def one_to_a_line(items: list[str]) -> str:
    return format_html_join("", "<div>{}</div>", ((item,) for item in items or ["None"]))
