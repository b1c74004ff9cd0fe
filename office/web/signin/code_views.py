"""Setting up a second factor, and giving its codes."""

from typing import Any

from allauth.core import context
from allauth.mfa.base import forms
from allauth.mfa.base import views as base_views
from allauth.mfa.recovery_codes import views as recovery_views
from allauth.mfa.totp import views as totp_views
from axes.handlers.proxy import AxesProxyHandler
from django.contrib.auth import user_login_failed
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect

from office.signin.second_factor import must_have_second_factor, note_code_given
from office.web.signin.theme import ThemedView

ASK_FOR_CODE = "Enter the code that your authenticator app shows, or one of your recovery codes."


class CountedCodeForm(forms.BaseAuthenticateForm):
    """A wrong code counts towards the same lockout as a wrong password."""

    def clean_code(self) -> str:
        request, credentials = context.request, {"username": self.user.get_username()}
        try:
            if not AxesProxyHandler.is_allowed(request, credentials):
                raise ValidationError("Too many attempts.")
            code = super().clean_code()
        except ValidationError:
            user_login_failed.send(__name__, request=request, credentials=credentials)
            raise
        note_code_given(request, self.user)
        return code


class SignInCodeForm(CountedCodeForm, forms.AuthenticateForm):
    pass


class ConfirmingCodeForm(CountedCodeForm, forms.ReauthenticateForm):
    pass


class GiveCode(ThemedView, base_views.AuthenticateView):
    title, introduction, submit = "Your second factor", ASK_FOR_CODE, "Log in"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.method == "POST" and "code" not in request.POST:  # allauth would take it for a security key
            return redirect("mfa_authenticate")
        return super().dispatch(request, *args, **kwargs)


class ConfirmCode(ThemedView, base_views.ReauthenticateView):
    title, introduction, submit = "Confirm that it is you", ASK_FOR_CODE, "Confirm"


class SetUpApp(ThemedView, totp_views.ActivateTOTPView):
    template_name = "web/signin/set_up_app.html"
    title, submit = "Set up a second factor", "Set it up"
    introduction = "Scan this with an authenticator app on your phone, and enter the code that the app shows."

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {"is_required": must_have_second_factor(self.request.user)}

    def form_valid(self, form: Any) -> HttpResponse:
        response = super().form_valid(form)
        note_code_given(self.request, self.request.user)
        return response


class RemoveApp(ThemedView, totp_views.DeactivateTOTPView):
    title, submit = "Remove your second factor", "Remove it"
    introduction = "Your password alone will then sign you in."


class RecoveryCodes(ThemedView, recovery_views.ViewRecoveryCodesView):
    template_name = "web/signin/recovery_codes.html"
    title = "Your recovery codes"


class NewRecoveryCodes(ThemedView, recovery_views.GenerateRecoveryCodesView):
    title, submit = "New recovery codes", "Make new codes"
    introduction = "Your present recovery codes will stop working."
