"""Signing in with a password, confirming it, and choosing one from a link."""

from typing import Any

from allauth.account import views
from allauth.account.utils import perform_login
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import logout
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.views.generic import TemplateView

from office.signin.second_factor import SessionState, session_state
from office.web.signin.theme import ThemedView


class SignIn(ThemedView, LoginView):
    """Django's own form, to which released scripts post. allauth then asks for a code, if the user has an app."""

    template_name = "web/signin/login.html"
    title, submit = "Sign in", "Log in"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        if not request.user.is_authenticated:
            return super().get(request, *args, **kwargs)
        return redirect("mfa_activate_totp" if session_state(request) is SessionState.MUST_SET_UP else "admin:index")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"has_single_sign_on": bool(settings.SOCIALACCOUNT_PROVIDERS)}

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        if self.request.user.is_authenticated:  # allauth asks only a stranger for a code
            logout(self.request)
        return perform_login(self.request, form.get_user(), redirect_url=self.get_success_url())


class ConfirmPassword(ThemedView, views.ReauthenticateView):
    title, submit = "Confirm that it is you", "Confirm"
    introduction = "Enter your password again."


class ForgotPassword(ThemedView, views.PasswordResetView):
    title, submit = "Forgot your password?", "Send the link"
    introduction = "Enter your email address, and we will send you a link to choose a new one."


class LinkSent(ThemedView, TemplateView):
    title = "Check your mail"
    introduction = "If an active user has that address, a link is on its way to it."


class ChoosePassword(ThemedView, views.PasswordResetFromKeyView):
    template_name = "web/signin/choose_password.html"
    title, submit = "Choose a password", "Set the password"
    success_url = reverse_lazy("admin:login")  # so the link signs nobody in, and skips no second factor

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, f"Your password is set. Sign in as {self.reset_user.get_username()}.")
        return super().form_valid(form)
