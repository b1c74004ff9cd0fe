"""The admin site that hosts the back office."""

from typing import Any

from django.contrib.auth.forms import AuthenticationForm
from django.http import HttpRequest
from unfold.sites import UnfoldAdminSite


class OfficeSite(UnfoldAdminSite):
    """An admin site that any active user may sign in to. Roles decide the rest, so no staff flag is needed."""

    def __init__(self, name: str = "admin") -> None:
        super().__init__(name)
        self.login_form: Any = type(
            "LoginForm", (self.login_form,), {"confirm_login_allowed": AuthenticationForm.confirm_login_allowed}
        )

    def has_permission(self, request: HttpRequest) -> bool:
        return request.user.is_active

    def index(self, request: HttpRequest, extra_context: Any = None) -> Any:
        from office.web.pages.home import home

        return home(request)
