"""Showing a library's view as one of our own pages."""

from typing import Any

from django.contrib import admin
from unfold.widgets import INPUT_CLASSES


class ThemedView:
    """A mixin for a view with a template. By default that shows the introduction, the form and one button."""

    request: Any
    template_name: str | None = "web/signin/form.html"
    title = introduction = submit = ""

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(**kwargs)  # type: ignore[misc]
        for field in getattr(context.get("form"), "fields", {}).values():
            field.widget.attrs |= {"class": " ".join(INPUT_CLASSES), "placeholder": ""}
        words = {"title": self.title, "introduction": self.introduction, "button_text": self.submit}
        return admin.site.each_context(self.request) | context | words
