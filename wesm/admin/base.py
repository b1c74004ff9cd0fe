"""Base classes for the admin pages of editable, read-only and downloadable records."""

from collections.abc import Iterable
from typing import Any

from django.db import models, transaction
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect
from django.urls import path, reverse
from django.utils.html import format_html, format_html_join
from unfold.admin import ModelAdmin

from wesm.admin.attachments import attachment
from wesm.admin.deleting import DeletionMixin
from wesm.admin.duplicate_posts import post_digest, response_to_duplicate
from wesm.admin.editing import EditingMixin
from wesm.admin.forms import EndOfDayDateTimeField, MultilineField, RecordForm
from wesm.admin.history import check_view_permission, url_name
from wesm.admin.searching import SpanSearchMixin
from wesm.admin.thousands import group_thousands
from wesm.database.locks import Lock, take_lock


class OfficeAdmin(ModelAdmin):
    """How every admin page shows amounts, and takes times, text and choices."""

    formfield_overrides = {
        models.DateTimeField: {"form_class": EndOfDayDateTimeField},
        models.TextField: {"form_class": MultilineField},
    }

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if not db_field.has_default():  # or the browser would choose the first
            options.setdefault("choices", db_field.get_choices(blank_choice=[("", "Select value")]))
        return super().formfield_for_choice_field(db_field, request, **options)

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        group_thousands(changelist)
        return changelist

    def construct_change_message(self, request: HttpRequest, form: Any, formsets: Any, add: bool = False) -> Any:
        return [*super().construct_change_message(request, form, formsets, add), {"post": post_digest(request)}]


class RecordAdmin(EditingMixin, DeletionMixin, SpanSearchMixin, OfficeAdmin):
    """The admin of an editable record. It proposes edits, which the record's kind checks and saves."""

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
        return (*self.readonly_fields, *(self.kind.fixed if obj else ()))


class ReadOnlyAdmin(OfficeAdmin):
    # The name of the route that shows one record, if the admin's own page does not, and the field that it takes.
    detail_route: tuple[str, str] | None = None

    def changelist_queryset(self, rows: Any) -> Any:
        """Return the rows that the list shows. The others still have their pages."""
        return rows

    def get_queryset(self, request: HttpRequest) -> Any:
        rows, route = super().get_queryset(request), request.resolver_match
        return self.changelist_queryset(rows) if route and str(route.url_name).endswith("_changelist") else rows

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if self.detail_route is None:
            return super().change_view(request, object_id, *args, **kwargs)
        return redirect(self.detail_route[0], getattr(_viewable_object(self, request, object_id), self.detail_route[1]))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


class DownloadAdmin(ReadOnlyAdmin):
    """The admin of a permanent record that holds a file. Its page shows a link under the field `download`."""

    def file_to_download(self, record: Any) -> tuple[str, Iterable[bytes]]:
        raise NotImplementedError

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if request.method != "POST" or not self.has_add_permission(request):
            return super().add_view(request, form_url, extra_context)
        with transaction.atomic():
            take_lock(Lock.COMMIT)
            earlier_response = response_to_duplicate(self, request, adding=True)
            return earlier_response or super().add_view(request, form_url, extra_context)

    def download(self, record: Model) -> str:
        return link(reverse(f"admin:{url_name(self, 'original')}", args=[record.pk]), "Download")

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(self._download_view)
        return [path("<int:number>/original/", view, name=url_name(self, "original")), *super().get_urls()]

    def _download_view(self, request: HttpRequest, number: int) -> StreamingHttpResponse:
        return attachment(*self.file_to_download(_viewable_object(self, request, str(number))))


def link(url: str, text: object) -> str:
    return format_html('<a class="text-primary-600" href="{}">{}</a>', url, text)


def _viewable_object(admin: ModelAdmin, request: HttpRequest, object_id: str) -> Any:
    check_view_permission(admin, request)
    record = admin.get_object(request, object_id)
    if record is None:
        raise Http404
    return record


def html_lines(items: list[str]) -> str:
    return format_html_join("", "<div>{}</div>", ((item,) for item in items or ["None"]))
