"""The forms and form fields of the back office's pages."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils import timezone
from unfold import widgets

from dispatch.models.runs import RunKind
from office.web.blocks import FormBlock, filter_block
from office.workflows.documents import auditable_quarter
from settlement.billing.issue_terms import MAX_INSTALMENTS
from settlement.runs.models import REAL_PURPOSES, Purpose
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.core.option_names import LABELS
from wesm.database.days import RECORD_YEARS, check_day
from wesm.importing.reading.options import OPTIONS, REGISTER_HELP


def text_field(label: str, help_text: str = "", *, required: bool = True) -> forms.CharField:
    widget = widgets.UnfoldAdminTextInputWidget
    return forms.CharField(label=label, help_text=help_text, required=required, max_length=300, widget=widget)


def checkbox_field(label: str, help_text: str = "", *, initial: bool = False) -> forms.BooleanField:
    widget = widgets.UnfoldBooleanWidget
    return forms.BooleanField(label=label, help_text=help_text, required=False, initial=initial, widget=widget)


def day_field(label: str, help_text: str = "", *, required: bool = True) -> forms.DateField:
    widget = widgets.UnfoldAdminTextInputWidget({"type": "date"})
    return forms.DateField(label=label, help_text=help_text, required=required, validators=[check_day], widget=widget)


def amount_field(help_text: str = "", **options: Any) -> forms.DecimalField:
    options |= {"max_digits": 16, "decimal_places": 2, "widget": widgets.UnfoldAdminDecimalFieldWidget}
    return forms.DecimalField(label="Amount (₱)", help_text=help_text, **options)


def number_field(help_text: str, max_value: int | None = None) -> forms.IntegerField:
    """Return an optional field for a whole number from 1 up."""
    widget = widgets.UnfoldAdminIntegerFieldWidget
    return forms.IntegerField(help_text=help_text, required=False, min_value=1, max_value=max_value, widget=widget)


def select_field(label: str | None, choices: Any, help_text: str = "", *, required: bool = False) -> forms.ChoiceField:
    widget = widgets.UnfoldAdminSelectWidget
    return forms.ChoiceField(label=label, choices=choices, help_text=help_text, required=required, widget=widget)


def dropdown_form(values: dict[str, Any], **choices: list[tuple[Any, str]]) -> forms.Form:
    """Return a form of drop-down lists for filtering a page."""
    form = forms.Form(initial=values)
    form.fields.update({name: select_field(None, options) for name, options in choices.items()})
    return form


def dropdown_filter(name: str, options: Iterable[str], chosen: str, title: str = "") -> FormBlock:
    """Return a block with one drop-down list, which sets the query parameter `name`. An empty option reads "All"."""
    return filter_block(dropdown_form({name: chosen}, **{name: [(each, each or "All") for each in options]}), title)


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, file) for file in data or [None]]


class ReadingOptionsForm(forms.Form):
    """A form that ends with the options for reading a file: date order, decimal mark and encoding."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, option in OPTIONS.items():
            help_text = f"{option.help} Needed only if a fault asks for it."
            self.fields[name] = select_field(option.label, {"": "As the file shows", **option.choices}, help_text)


class UploadForm(ReadingOptionsForm):
    sent = FilesField(
        label="Files",
        help_text="Drop files in the box, or choose them. Nothing is loaded until you have seen the preview.",
    )
    why = text_field("Why", "Kept in the history of the records that change.", required=False)
    register = checkbox_field(LABELS["register"], REGISTER_HELP)


class SpanForm(forms.Form):
    span = text_field(
        "Span",
        "A billing period (2026-06), a trading day (2026-06-25), an interval (2026-06-25T00:05), or FIRST..LAST.",
    )

    def clean_span(self) -> Span | None:
        try:
            return Span.parse(self.cleaned_data["span"]) if self.cleaned_data["span"] else None
        except WesmError as error:
            raise forms.ValidationError(str(error)) from error


class JournalForm(SpanForm):
    span = text_field("Days", "As in 2026-06-01..2026-06-30.")


class LogFilterForm(SpanForm):
    span = text_field("Affecting", "A period or days, as in 2026-06.", required=False)
    who = text_field("By", required=False)


class RunsForm(SpanForm):
    dispatch = checkbox_field(LABELS["dispatch"], "Clear the offers into prices and schedules.")
    settle = checkbox_field("Settle", "After dispatch, if both are chosen.", initial=True)
    kind = select_field("Kind of dispatch", RunKind.choices, "A projection is dispatched and never settled.")
    losses = checkbox_field("Dispatch with losses", initial=True)
    estimate_meters = checkbox_field(LABELS["estimate_meters"], "Such a run cannot be issued as final.")
    purpose = select_field(
        "Purpose of settlement", REAL_PURPOSES, "A daily run is never issued, and never takes a billing run's place."
    )

    def clean_purpose(self) -> str:
        return self.cleaned_data["purpose"] or Purpose.BILLING

    def clean_kind(self) -> str:
        return self.cleaned_data["kind"] or RunKind.REAL_TIME


class WhatIfForm(SpanForm, ReadingOptionsForm):
    sent = FilesField(label="Files", help_text="Any that could be uploaded. They are tried, and never loaded.")
    name = text_field("Name", "Empty: the names of the files.", required=False)
    dispatch = checkbox_field(LABELS["dispatch"], "Needed for offers, forecasts and the network to have any effect.")
    estimate_meters = checkbox_field(LABELS["estimate_meters"])


class IssueForm(forms.Form):
    why = text_field("Why", "Printed on the statements.", required=False)
    unowned_reason = text_field(
        "Why to leave out the energy that has no owner",
        "Nobody is billed or paid for it. This is recorded, and printed on the statements.",
        required=False,
    )
    dated = day_field("Dated", "Empty: today. An earlier day brings in a bill that was sent then.", required=False)
    due = day_field("Members pay by", "Empty: the usual business days after their date.", required=False)
    instalments = number_field(
        "Empty: all at once. Later ones fall due on the same day of the following months.", MAX_INSTALMENTS
    )


class DayForm(forms.Form):
    day = day_field("Day")

    @classmethod
    def from_request(cls, request: HttpRequest) -> "DayForm":
        """Return the form with the day that the address asks for, by default today."""
        return cls({"day": request.GET.get("day") or timezone.localdate().isoformat()})

    def clean_day(self) -> date:
        if (day := self.cleaned_data["day"]).year not in RECORD_YEARS:  # as a record's "no end" may be
            raise forms.ValidationError(f"{day} is outside the years {RECORD_YEARS[0]} to {RECORD_YEARS[-1]}.")
        return day

    @property
    def chosen_day(self) -> date:
        if not self.is_valid():
            raise WesmError(f"Day: {' '.join(map(str, self.errors['day']))}")
        return self.cleaned_data["day"]


class QuarterForm(forms.Form):
    quarter = text_field("Quarter", "As in 2026-Q2, for the periods 2026-04 to 2026-06.")

    def clean_quarter(self) -> str:
        try:
            return auditable_quarter(self.cleaned_data["quarter"])
        except WesmError as error:
            raise forms.ValidationError(str(error)) from error
