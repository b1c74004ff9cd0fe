"""The page that applies a meter's mappings to the readings that are loaded already."""

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from office.access import Access, is_staff, may_load_meter_data
from office.web.blocks import FormBlock, Notice, Page
from office.web.forms import ReadingOptionsForm, SpanForm, text_field
from office.web.inline import link_to, submission_link, url
from office.web.tables import Rows, text_columns
from office.web.views import form_page, posted_data
from office.workflows.uploads import queue_reapplying
from wesm.core.calendar import ALL_TIME, Span
from wesm.documents.content import Prose, Table
from wesm.importing.loaded_readings import files_of_readings, resources_of
from wesm.importing.reading.options import OPTIONS, Options
from wesm.registry.models import Meter

FILES_SHOWN = 100
EXPLANATION = (
    "The readings are taken from the kept files and loaded again, through the mappings as they now are. "
    "Values that an estimate or another kind of file has replaced since stay as they are. You see a preview first."
)


class ReapplyForm(SpanForm, ReadingOptionsForm):
    why = text_field("Why")


@form_page(is_staff)
def reapply_page(request: HttpRequest, access: Access, number: int) -> Page | str:
    meter = get_object_or_404(Meter, pk=number)
    title, above = (
        f"Apply the mappings of {meter} to loaded readings",
        [link_to("Meters", "admin:registry_meter_changelist")],
    )
    if not (files := files_of_readings(resources_of(number), ALL_TIME)):
        return Page(title, [Notice("No readings are loaded for its resources.", "plain")], above)
    whole = Span(min(files.values()).first, max(each.last for each in files.values()))
    form = ReapplyForm(*posted_data(request), initial={"span": str(whole)})
    if may_load_meter_data(access) and form.is_valid():
        values = form.cleaned_data
        task = queue_reapplying(access, meter, values["span"], values["why"], timezone.now(), Options.from_dict(values))
        return url("task", task.pk)
    latest = list(reversed(files.items()))[:FILES_SHOWN]
    rows: Rows = [[submission_link(file, file.pk), str(days)] for file, days in latest]
    blocks = [
        Prose("", [EXPLANATION]),
        FormBlock(form, "Check the readings", collapsed=OPTIONS)
        if may_load_meter_data(access)
        else Notice("A settlement analyst can apply them.", "plain"),
        Table("Latest files with readings for its resources", text_columns("File", "Trading days"), rows),
    ]
    return Page(title, blocks, above)
