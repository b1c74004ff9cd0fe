"""The pages to upload files, download templates, export master data and transfer a resource."""

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.text import slugify

from office.access import (
    Access,
    anyone,
    may_transfer,
    may_upload,
    staff,
)
from office.file_catalogue import LOADER
from office.models import Task
from office.tasks.uploads import loader_for, start_upload
from office.web.blocks import FormBlock, Page, to, url
from office.web.forms import TransferForm, UploadForm
from office.web.pages.tasks import task_table
from office.web.views import form_page, page
from wesm.admin.attachments import attachment
from wesm.core.errors import WesmError
from wesm.documents.content import Column, Table, Value
from wesm.importing.reading.options import Options
from wesm.importing.record_export import records_of, template_of
from wesm.importing.record_files import RecordFile
from wesm.registry.models import Resource
from wesm.registry.transfers import transfer

UPLOADS_SHOWN = 10


@form_page(may_upload)
def upload(request: HttpRequest, access: Access) -> Page | str:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        asked = form.cleaned_data
        return url("task", start_upload(access, asked["sent"], asked["why"], timezone.now(), Options.among(asked)).pk)
    loader = loader_for(access)
    templates: list[list[Value]] = [
        [
            to(kind.name[0].upper() + kind.name[1:], "template", slugify(kind.name)),
            ", ".join(f"[{each.heading}]" if each.optional else each.heading for each in kind.layouts[0].columns),
        ]
        for kind in loader.kinds
        if loader.allows(kind)
    ]
    own = list(access.tasks().filter(user=access.user, kind=Task.Kind.UPLOAD).defer("outcome")[:UPLOADS_SHOWN])
    note = "A file is known by its header. Columns in brackets may be left out."
    return Page(
        "Upload",
        [
            FormBlock(form, "Check the files"),
            task_table("Your latest uploads", own) if own else None,
            Table("Templates", [Column("Download"), Column("Columns")], templates, note=note),
        ],
    )


@page(anyone)
def template(request: HttpRequest, access: Access, name: str) -> HttpResponseBase:
    for kind in LOADER.kinds:
        if slugify(kind.name) == name:
            return attachment(f"{name}.csv", [template_of(kind)], "text/csv")
    raise Http404


@page(staff)
def export(request: HttpRequest, access: Access, label: str) -> HttpResponseBase:
    """Download as CSV the records that an admin list shows, with its search and filters applied."""
    for kind in LOADER.kinds:
        if isinstance(kind, RecordFile) and kind.model._meta.label_lower == label:
            listing = admin.site.get_model_admin(kind.model)
            if not listing.has_view_permission(request):
                raise PermissionDenied
            try:
                records = listing.get_changelist_instance(request).get_queryset(request)
            except admin.options.IncorrectLookupParameters as error:
                raise WesmError("The list has no such filter.") from error
            return attachment(f"{slugify(kind.name)}.csv", [records_of(kind, records)], "text/csv")
    raise Http404


@form_page(may_transfer)
def transfer_resource(request: HttpRequest, access: Access, number: int) -> Page | str:
    resource, form = get_object_or_404(Resource, pk=number), TransferForm(request.POST or None)
    if form.is_valid():
        try:
            transfer(resource, who=access.user.get_username(), **form.cleaned_data)
        except WesmError as error:
            form.add_error(None, str(error))
        else:
            messages.success(
                request, f"{resource} is transferred. Settle again any day that has been settled since then."
            )
            return url("admin:registry_registration_changelist", q=resource.code)
    owners: list[list[Value]] = [
        [str(each.participant), each.days_in_words()] for each in resource.registrations.select_related("participant")
    ]
    blocks = [Table("Owners", [Column("Participant"), Column("Days")], owners), FormBlock(form, "Transfer")]
    return Page(f"Transfer {resource}", blocks, [to("Resources", "admin:registry_resource_changelist")])
