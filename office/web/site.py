"""The admin site that hosts the back office."""

from contextlib import AbstractContextManager
from typing import Any

from django.contrib.admin.views.autocomplete import AutocompleteJsonView
from django.http import HttpRequest
from unfold.sites import UnfoldAdminSite


class ChoiceLabelAutocompleteView(AutocompleteJsonView):
    def serialize_result(self, obj: Any, to_field_name: str) -> dict[str, str]:
        return super().serialize_result(obj, to_field_name) | {"text": getattr(obj, "choice_label", str(obj))}


class OfficeSite(UnfoldAdminSite):
    """An admin site that any active user may sign in to. Roles decide the rest, so no staff flag is needed."""

    def login(self, request: HttpRequest, extra_context: Any = None) -> Any:
        from office.web.signin.password_views import SignIn

        return SignIn.as_view()(request)

    def has_permission(self, request: HttpRequest) -> bool:
        return request.user.is_active

    def autocomplete_view(self, request: HttpRequest) -> Any:
        return ChoiceLabelAutocompleteView.as_view(admin_site=self)(request)

    def changing_records(self, author: Any, findings: list[Any]) -> AbstractContextManager[Any]:
        """Return the transaction in which `RecordAdmin` saves and deletes. It knows of billing, and so is ours."""
        from office.workflows.records import changing_records

        return changing_records(author, findings)

    def index(self, request: HttpRequest, extra_context: Any = None) -> Any:
        from office.web.pages.home import home_page

        return home_page(request)
