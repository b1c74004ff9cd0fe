"""The forms of the pages of queries."""

from typing import Any

from django import forms
from unfold import widgets

from office.access import Access, may_answer_queries
from office.web.forms import FilesField, ReadingOptionsForm, SpanForm, day_field, number_field, select_field, text_field
from settlement.billing.models.statements import statement_number
from settlement.billing.reconciliation import DEFAULT_TOLERANCE
from settlement.queries.models import MAX_FILE_MB, MAX_FILES, OUTCOMES, Status, queried_charges
from wesm.admin.forms import MultilineField


def _pesos_field(label: str, help_text: str, **limits: Any) -> forms.DecimalField:
    widget = widgets.UnfoldAdminTextInputWidget({"inputmode": "decimal"})
    return PesosField(
        label=label, help_text=help_text, required=False, max_digits=18, decimal_places=6, widget=widget, **limits
    )


class PesosField(forms.DecimalField):
    """A field that takes an amount as the pages print it: −1,234.50."""

    def to_python(self, value: Any) -> Any:
        typed = str(value or "").replace("−", "-").replace("₱", "").strip()
        whole, point, fraction = typed.partition(".")
        if all(len(group) == 3 for group in whole.split(",")[1:]):
            typed = whole.replace(",", "") + point + fraction
        return super().to_python(typed)


class MessageForm(forms.Form):
    text = MultilineField(label="Message", widget=widgets.UnfoldAdminTextareaWidget({"rows": 5}))
    attached = FilesField(
        label="Attachments", required=False, help_text=f"Up to {MAX_FILES} files, of {MAX_FILE_MB} MB each."
    )

    def clean(self) -> dict[str, Any]:
        return self.cleaned_data | {"files": [file for file in self.cleaned_data.get("attached", ()) if file]}


class QueryForm(MessageForm, SpanForm):
    statement = text_field("Statement", "As in S-000001.")
    participant = text_field("From", "A participant's code. Empty: the statement's member.", required=False)
    received_on = day_field("Arrived on", "The due date, and whether it is late, are counted from this day.")
    about = forms.CharField(required=False, widget=forms.HiddenInput)
    charge = select_field("Charge", lambda: [("", "All"), *queried_charges().items()])
    span = text_field(
        "Day or interval", "As in 2026-06-25 or 2026-06-25T00:05. Empty: the whole period.", required=False
    )
    resource = text_field("Resource", "Empty: all.", required=False)
    their_figure = _pesos_field("Your figure (₱)", "What it should be, if you know. Positive is paid to the member.")

    field_order = ["statement", "participant", "received_on", "charge", "span", "resource", "their_figure"]

    def __init__(self, access: Access, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if may_answer_queries(access):
            self.fields["their_figure"].label = "The member's figure (₱)"
        else:
            del self.fields["participant"], self.fields["received_on"]
            statements = [(str(each), f"{each}: {each.issue}") for each in access.statements_to_query().reverse()]
            self.fields["statement"] = select_field("Statement", statements, required=True)

    def clean_statement(self) -> int:
        if not (number := statement_number(self.cleaned_data["statement"])):
            raise forms.ValidationError("Write it as S-000001.")
        return number


class ReplyForm(MessageForm):
    status = select_field("And then", Status.choices)

    def limit_choices(self, *, may_answer: bool, is_open: bool) -> "ReplyForm":
        """Return the form, showing only what the user can do now. What was sent is judged by the thread."""
        outcomes = OUTCOMES if may_answer else [(Status.WITHDRAWN.value, "Withdrawn")]
        choices = [("", "Keep it open"), *((value, f"Close it as {label.lower()}") for value, label in outcomes)]
        self.fields["status"].widget.choices = choices if is_open else [(Status.OPEN.value, "Reopen it")]
        return self


class RemedyForm(forms.Form):
    submission = number_field("The number of the file that corrects the data.")
    adjustment = text_field("Or a manual adjustment", "Its code.", required=False)
    otherwise = text_field("Or how else it was remedied", "The member sees this.", required=False)


class CalculationForm(ReadingOptionsForm):
    file = forms.FileField(
        label="Your calculation",
        help_text="A CSV file or a workbook, with the columns participant, charge and amount, "
        "or interval_end, resource, charge and amount. It is not kept.",
        widget=forms.FileInput,
    )
    tolerance = _pesos_field("Leave out differences up to (₱)", f"Empty: {DEFAULT_TOLERANCE}.", min_value=0)
