"""The pages to transfer a resource, to correct the day of a transfer, and to undo one."""

from collections.abc import Callable
from datetime import date

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from unfold import widgets

from office.access import Access, may_change_registrations
from office.web.blocks import FormBlock, Page, finding_blocks
from office.web.forms import day_field, text_field
from office.web.inline import link_to, url
from office.web.tables import Rows, text_columns
from office.web.views import form_page
from office.workflows import transfers
from wesm.admin.transactions import browser_author, show_findings
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding
from wesm.changes.shown_warnings import NOT_SAVED_YET, SHOWN_FIELD, WarningsNotShown, digest_of_warnings
from wesm.changes.versions import OPEN_AGAIN, VERSION_FIELD, StaleVersion, version_of
from wesm.core.errors import WesmError
from wesm.documents.content import Table, format_value
from wesm.registry.models import Participant, Resource


class TransferForm(forms.Form):
    participant = forms.ModelChoiceField(
        Participant.objects.all(), label="New owner", widget=widgets.UnfoldAdminSelectWidget
    )
    first_day = day_field("From the trading day")
    why = text_field("Why")


class DateForm(forms.Form):
    first_day = day_field("The new owner's first day")
    why = text_field("Why")


class UndoForm(forms.Form):
    why = text_field("Why")


@form_page(may_change_registrations)
def transfer_page(request: HttpRequest, access: Access, number: int) -> Page | str:
    resource, form = get_object_or_404(Resource, pk=number), TransferForm(request.POST or None)

    def edits() -> list[Edit]:
        return transfers.transfer(resource, form.cleaned_data["participant"], form.cleaned_data["first_day"])

    block = FormBlock(form, "Transfer")
    return _change_owner(request, resource, block, edits, f"Transfer {resource}", f"{resource} is transferred.")


@form_page(may_change_registrations)
def date_page(request: HttpRequest, access: Access, number: int, first_day: str) -> Page | str:
    resource, day = get_object_or_404(Resource, pk=number), _day_or_404(first_day)
    form = DateForm(request.POST or None, initial={"first_day": day})

    def edits() -> list[Edit]:
        return transfers.move_transfer(resource, day, form.cleaned_data["first_day"])

    title, block = f"Correct the transfer of {resource} from {format_value(day)}", FormBlock(form, "Correct the date")
    return _change_owner(request, resource, block, edits, title, f"The transfer of {resource} has its new date.")


@form_page(may_change_registrations)
def undo_page(request: HttpRequest, access: Access, number: int, first_day: str) -> Page | str:
    resource, day = get_object_or_404(Resource, pk=number), _day_or_404(first_day)
    block = FormBlock(UndoForm(request.POST or None), "Undo the transfer")
    title, done = f"Undo the transfer of {resource} from {format_value(day)}", f"The transfer of {resource} is undone."
    return _change_owner(request, resource, block, lambda: transfers.undo_transfer(resource, day), title, done)


def _day_or_404(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise Http404 from None


def _change_owner(
    request: HttpRequest, resource: Resource, block: FormBlock, edits: Callable[[], list[Edit]], title: str, done: str
) -> Page | str:
    """Return the page with the form or, once that is valid and its warnings have been shown, make the edits."""
    form, warnings = block.form, list[Finding]()
    for name, initial in ((VERSION_FIELD, version_of(resource.registrations.all())), (SHOWN_FIELD, "")):
        form.fields[name] = forms.CharField(required=False, initial=initial, widget=forms.HiddenInput)
    if form.is_valid():
        version, shown = form.cleaned_data[VERSION_FIELD], form.cleaned_data[SHOWN_FIELD]
        try:
            findings = transfers.change_owner_as_shown(resource, edits, browser_author(request), version, shown)
        except WarningsNotShown as error:
            warnings += error.findings
            form.data = {**request.POST.dict(), SHOWN_FIELD: digest_of_warnings(warnings)}
            form.add_error(None, NOT_SAVED_YET)
        except StaleVersion as stale:
            for line in (f"{stale} {OPEN_AGAIN}", *stale.lines):
                form.add_error(None, line)
        except WesmError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"{done} Settle again any settled day whose owner has changed.")
            show_findings(request, findings)
            return url("admin:registry_registration_changelist", q=resource.code)
    blocks = [_owners_table(resource), *finding_blocks(warnings), block]
    return Page(title, blocks, [link_to("Resources", "admin:registry_resource_changelist")])


def _owners_table(resource: Resource) -> Table:
    registrations = list(resource.registrations.select_related("participant"))
    days, rows = transfers.transfer_days(registrations), Rows()
    for each in registrations:
        routes = {"Correct the date": "transfer-date", "Undo": "undo-transfer"}
        links = [
            link_to(text, route, resource.pk, each.first_day) if each.first_day in days else ""
            for text, route in routes.items()
        ]
        rows.append([str(each.participant), each.days_in_words(), *links])
    return Table("Owners", text_columns("Participant", "Days", "Transfer", ""), rows)
