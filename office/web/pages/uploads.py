"""The pages to upload files, download templates and export master data."""

from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Model, QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils import timezone
from django.utils.text import capfirst, slugify

from office.access import Access, anyone, is_staff, may_upload, may_upload_any_file
from office.file_catalogue import KINDS
from office.models import Task
from office.web.blocks import FormBlock, Page
from office.web.forms import UploadForm
from office.web.inline import link_to, url
from office.web.pages.tasks import task_table
from office.web.tables import Rows, text_columns
from office.web.views import form_page, page, posted_data
from office.workflows.uploads import loader_for, queue_upload
from wesm.admin.attachments import attachment
from wesm.core.errors import WesmError
from wesm.documents.content import Table
from wesm.importing.reading.options import OPTIONS, Options
from wesm.importing.record_export import columns_to_fill, records_csv, resources_csv, template_csv
from wesm.importing.record_files import RecordFile
from wesm.registry.models import Registration, Resource

UPLOADS_SHOWN = 10


@form_page(may_upload)
def upload_page(request: HttpRequest, access: Access) -> Page | str:
    form = UploadForm(*posted_data(request))
    if not may_upload_any_file(access):
        del form.fields["register"]
    if form.is_valid():
        values = form.cleaned_data
        task = queue_upload(access, values["sent"], values["why"], timezone.now(), Options.from_dict(values))
        return url("task", task.pk)
    loader = loader_for(access)
    templates: Rows = []
    for kind in filter(loader.allows, loader.kinds):
        headings = ", ".join(f"[{each.heading}]" if each.optional else each.heading for each in columns_to_fill(kind))
        templates.append([link_to(capfirst(kind.name), "template", slugify(kind.name)), headings])
    uploads = list(access.tasks().filter(user=access.user, kind=Task.Kind.UPLOAD).defer("outcome")[:UPLOADS_SHOWN])
    note = "A file is known by its header. Columns in brackets may be left out."
    blocks = [
        FormBlock(form, "Check the files", collapsed=OPTIONS),
        task_table("Your latest uploads", uploads) if uploads else None,
        Table("Templates", text_columns("Download", "Columns"), templates, note=note),
    ]
    return Page("Upload", blocks)


@page(anyone)
def download_template(request: HttpRequest, access: Access, name: str) -> HttpResponseBase:
    for kind in KINDS:
        if slugify(kind.name) == name:
            return attachment(f"{name}.csv", [template_csv(kind)], "text/csv")
    raise Http404


@page(is_staff)
def export_records(request: HttpRequest, access: Access, label: str) -> HttpResponseBase:
    """Download as CSV the records that an admin list shows, with its search and filters applied.

    Resources are written as their registrations, which is what their file holds.
    """
    of_resources = label == Resource._meta.label_lower
    exported_label = Registration._meta.label_lower if of_resources else label
    kinds = (kind for kind in KINDS if isinstance(kind, RecordFile) and admin.site.is_registered(kind.model))
    if (kind := next((each for each in kinds if each.model._meta.label_lower == exported_label), None)) is None:
        raise Http404
    if not admin.site.get_model_admin(kind.model).has_view_permission(request):
        raise PermissionDenied
    listed = _changelist_records(request, Resource if of_resources else kind.model)
    content = resources_csv(listed) if of_resources else records_csv(kind, listed)
    return attachment(f"{slugify(kind.name)}.csv", [content], "text/csv")


def _changelist_records(request: HttpRequest, model: type[Model]) -> QuerySet[Any]:
    try:
        return admin.site.get_model_admin(model).get_changelist_instance(request).get_queryset(request)
    except admin.options.IncorrectLookupParameters as error:
        raise WesmError("The list has no such filter.") from error
