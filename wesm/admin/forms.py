"""The form of an editable record, and how it takes days, times and text. The API makes the same checks."""

import re
from datetime import date, timedelta
from functools import partial
from typing import Any

from django import forms
from unfold.widgets import UnfoldAdminTextInputWidget

from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.kinds import kind_of
from wesm.changes.second_person import DECISION_FIELDS
from wesm.database.days import check_day

END_OF_DAY = re.compile(r"\s*24:00(:00)?\s*")


def normalize_newlines(text: str) -> str:
    """Return the text with LF line breaks, as a loaded file gives them. Browsers send CRLF."""
    return re.sub(r"\r\n?", "\n", text)


class MultilineField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        return super().to_python(value and normalize_newlines(value))


class EndOfDayDateTimeField(forms.SplitDateTimeField):
    """A day and a time, where 24:00 is the end of the day."""

    def clean(self, value: Any) -> Any:
        if not (value and END_OF_DAY.fullmatch(str(value[-1]))):
            return super().clean(value)
        day = self.fields[0].clean(value[0])
        if day == date.max:
            raise forms.ValidationError("This day has no day after it. Check the year.")
        return super().clean([day and day + timedelta(days=1), "00:00"])


class WhyField(forms.CharField):
    widget = UnfoldAdminTextInputWidget

    def __init__(self, *, required: bool) -> None:
        super().__init__(required=required, max_length=300, help_text="Kept in the history.")


class RecordForm(forms.ModelForm):
    author: Author  # the admin sets it

    why = WhyField(required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            if isinstance(field, forms.DateField):
                field.validators.append(partial(check_day, stored=getattr(self.instance, name, None)))
        self._second_person = kind_of(type(self.instance)).second_person
        if self._second_person and not self.author.has_perm(self._second_person.permission):
            for name in self.fields.keys() & DECISION_FIELDS:
                self.fields[name].disabled = True
                self.fields[name].help_text = "An approver decides. Changing a decided one's terms asks again."

    def clean(self) -> dict[str, Any] | None:
        """Django checks the record before it is saved. So one that will be filed again must be checked as filed."""
        if self._second_person and self.instance.pk and not self.author.has_perm(self._second_person.permission):
            terms = {name: self.cleaned_data[name] for name in self._second_person.terms if name in self.cleaned_data}
            self._second_person.set_decision(edit := Edit.of(self.instance, **terms), self.author)
            self.cleaned_data |= {name: getattr(edit.after, name) for name in DECISION_FIELDS}
        return super().clean()
