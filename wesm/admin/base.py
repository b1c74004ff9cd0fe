"""Base classes for the admin pages of editable, read-only and downloadable records."""

from collections.abc import Iterable
from typing import Any

import pghistory
from django import forms
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import Http404, HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import path, reverse
from django.utils.html import format_html, format_html_join
from unfold.admin import ModelAdmin
from unfold.widgets import UnfoldAdminTextInputWidget

from wesm.admin.attachments import attachment
from wesm.database.audit_trail import changes


class RecordForm(forms.ModelForm):
    why = forms.CharField(
        required=False, max_length=300, help_text="Kept in the history.", widget=UnfoldAdminTextInputWidget
    )


class RecordAdmin(ModelAdmin):
    """The admin of an editable record. Its History page shows every version, whether from a form or a file."""

    # Fields that stored data knows the record by.
    fixed_once_added: tuple[str, ...] = ()
    form = RecordForm
    list_before_template = "admin/import_export.html"

    def get_fieldsets(self, request: HttpRequest, obj: Model | None = None) -> list[Any]:
        editing = self.has_change_permission(request, obj) if obj else True
        sets = [
            (name, {**options, "fields": [each for each in options["fields"] if each != "why"]})
            for name, options in super().get_fieldsets(request, obj)
        ]
        return sets + [(None, {"fields": ["why"]})] * editing

    def save_model(self, request: HttpRequest, obj: Model, form: Any, change: bool) -> None:
        with pghistory.context(why=form.cleaned_data.get("why", "")):
            obj.save()

    def get_readonly_fields(self, request: HttpRequest, obj: Model | None = None) -> tuple[str, ...]:
        return (*self.readonly_fields, *(self.fixed_once_added if obj else ()))

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        record = viewable(self, request, object_id)
        context = {
            **self.admin_site.each_context(request),
            "title": f"History of {record}",
            "opts": self.opts,
            "original": record,
            "changes": changes(record)[::-1],
        }
        return TemplateResponse(request, "admin/record_history.html", context)


class ReadOnlyAdmin(ModelAdmin):
    # The name of the route that shows one record, if the admin's own page does not, and the field that it takes.
    page: tuple[str, str] | None = None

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


def listed(items: list[str]) -> str:
    return format_html_join("", "<div>{}</div>", ((item,) for item in items or ["None"]))
