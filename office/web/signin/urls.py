"""The routes for signing in, under the names that allauth looks for. Its others, such as sign-up, are left out."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.urls import include, path, re_path
from django.utils.module_loading import import_string
from django.views.generic import RedirectView

from office.web.views import View


def lazy_view(name: str) -> View:
    """Return a view that is imported when first used. Commands load the URLs for links, and need no cryptography."""

    def view(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        found = import_string(f"office.web.signin.{name}")
        return (found.as_view() if hasattr(found, "as_view") else found)(request, **arguments)

    return view


ACCOUNT_PATTERNS = [
    path("", RedirectView.as_view(pattern_name="web:second-factor"), name="mfa_index"),
    path("confirm/", lazy_view("password_views.ConfirmPassword"), name="account_reauthenticate"),
    path("password/forgot/", lazy_view("password_views.ForgotPassword"), name="account_reset_password"),
    path("password/sent/", lazy_view("password_views.LinkSent"), name="account_reset_password_done"),
    re_path(
        r"^password/(?P<uidb36>[0-9A-Za-z]{1,8})-(?P<key>[\w-]+)/$",
        lazy_view("password_views.ChoosePassword"),
        name="account_reset_password_from_key",
    ),
    path("code/", lazy_view("code_views.GiveCode"), name="mfa_authenticate"),
    path("code/confirm/", lazy_view("code_views.ConfirmCode"), name="mfa_reauthenticate"),
    path("app/set-up/", lazy_view("code_views.SetUpApp"), name="mfa_activate_totp"),
    path("app/remove/", lazy_view("code_views.RemoveApp"), name="mfa_deactivate_totp"),
    path("recovery-codes/", lazy_view("code_views.RecoveryCodes"), name="mfa_view_recovery_codes"),
    path("recovery-codes/new/", lazy_view("code_views.NewRecoveryCodes"), name="mfa_generate_recovery_codes"),
    path("<slug:provider_id>/login/", lazy_view("single_sign_on.start"), name="openid_connect_login"),
    path("<slug:provider_id>/callback/", lazy_view("single_sign_on.callback"), name="openid_connect_callback"),
]

urlpatterns = [
    path("admin/login/", admin.site.login, name="account_login"),
    path("account/", include(ACCOUNT_PATTERNS)),
]
