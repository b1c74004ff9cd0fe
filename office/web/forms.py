"""The forms and form fields of the back office's pages."""

from typing import Any

from django import forms
from unfold import widgets

from dispatch.models.runs import RunKind
from settlement.runs.models import Purpose
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.database.days import check_day
from wesm.importing.reading.options import OPTIONS
from wesm.registry.models import Participant


def text(label: str, help_text: str = "", *, required: bool = True) -> forms.CharField:
    return forms.CharField(
        label=label, help_text=help_text, required=required, max_length=300, widget=widgets.UnfoldAdminTextInputWidget
    )


def switch(label: str, help_text: str = "", *, initial: bool = False) -> forms.BooleanField:
    return forms.BooleanField(
        label=label, help_text=help_text, required=False, initial=initial, widget=widgets.UnfoldBooleanWidget
    )


def chooser(values: dict[str, Any], **choices: list[tuple[Any, str]]) -> forms.Form:
    """Return a form of drop-down lists for filtering a page."""
    form = forms.Form(initial=values)
    for name, options in choices.items():
        form.fields[name] = forms.ChoiceField(choices=options, required=False, widget=widgets.UnfoldAdminSelectWidget)
    return form


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, file) for file in data or [None]]


def reading_option(name: str) -> forms.ChoiceField:
    option = OPTIONS[name]
    return forms.ChoiceField(
        label=option.label,
        help_text=f"{option.help} Needed only if a fault asks for --{name.replace('_', '-')}.",
        choices={"": "As the file shows", **option.choices},
        required=False,
        widget=widgets.UnfoldAdminSelectWidget,
    )


class UploadForm(forms.Form):
    sent = FilesField(
        label="Files",
        help_text="Drop files in the box, or choose them. Nothing is loaded until you have seen the preview.",
    )
    why = text("Why", "Kept in the history of the records that change.", required=False)
    date_order = reading_option("date_order")
    decimal = reading_option("decimal")
    encoding = reading_option("encoding")


class RunsForm(forms.Form):
    span = text(
        "Span",
        "A billing period (2026-06), a trading day (2026-06-25), an interval (2026-06-25T00:05), or FIRST..LAST.",
    )
    dispatch = switch("Dispatch", "Clear the offers into prices and schedules.")
    settle = switch("Settle", "After dispatch, if both are chosen.", initial=True)
    kind = forms.ChoiceField(
        label="Kind of dispatch", choices=RunKind.choices, required=False, widget=widgets.UnfoldAdminSelectWidget
    )
    losses = switch("Dispatch with losses", initial=True)
    estimate_meters = switch("Estimate missing meter values", "Such a run cannot be issued as final.")

    purpose = forms.ChoiceField(
        label="Purpose of settlement",
        help_text="A daily run is never issued, and never takes a billing run's place.",
        choices=Purpose.choices,
        required=False,
        widget=widgets.UnfoldAdminSelectWidget,
    )

    def clean_purpose(self) -> str:
        return self.cleaned_data["purpose"] or Purpose.BILLING

    def clean_kind(self) -> str:
        return self.cleaned_data["kind"] or RunKind.REAL_TIME

    def clean_span(self) -> Span:
        try:
            return Span.parse(self.cleaned_data["span"])
        except WesmError as error:
            raise forms.ValidationError(str(error)) from error


class TransferForm(forms.Form):
    participant = forms.ModelChoiceField(
        Participant.objects.all(), label="New owner", widget=widgets.UnfoldAdminSelectWidget
    )
    first_day = forms.DateField(
        label="From the trading day",
        validators=[check_day],
        widget=widgets.UnfoldAdminTextInputWidget({"type": "date"}),
    )
    why = text("Why")


class IssueForm(forms.Form):
    why = text("Why", "Printed on the statements.", required=False)
    unowned_reason = text(
        "Why to leave out the energy that has no owner",
        "Nobody is billed or paid for it. This is recorded, and printed on the statements.",
    )


class RejectionForm(forms.Form):
    note = text("Why not")


class DayForm(forms.Form):
    day = forms.DateField(validators=[check_day], widget=widgets.UnfoldAdminTextInputWidget({"type": "date"}))


class QuarterForm(forms.Form):
    quarter = text("Quarter", "As in 2026-Q2, for the periods 2026-04 to 2026-06.")
