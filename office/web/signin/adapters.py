"""How django-allauth is fitted to wesm: nobody signs up, and its mail goes through the outbox."""

import time
from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.contrib.auth.models import User
from django.http import HttpRequest
from django.urls import reverse

from office.signin.second_factor import must_have_second_factor
from office.workflows import credentials
from wesm.core.environment import OIDC_PROVIDER_ID

# By the name of allauth's own template for the mail.
CHANGES = {
    "account/email/password_reset": "Your password has been set.",
    "mfa/email/totp_activated": "A second factor has been set up for you.",
    "mfa/email/totp_deactivated": "Your second factor has been removed.",
    "mfa/email/recovery_codes_generated": "You have new recovery codes, and the old ones no longer work.",
}
SIGNED_IN_AT = "signed_in_at"
SIGNED_IN_MESSAGE = "account/messages/logged_in.txt"


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def login(self, request: HttpRequest, user: User) -> None:
        super().login(request, user)
        request.session[SIGNED_IN_AT] = time.time()

    def is_reauthentication_required(self, *, app: str, **kwargs: Any) -> bool:
        """Someone who has only just signed in is not asked again before setting a second factor up."""
        age = time.time() - self.request.session.get(SIGNED_IN_AT, 0)
        return age >= settings.ACCOUNT_REAUTHENTICATION_TIMEOUT and super().is_reauthentication_required(
            app=app, **kwargs
        )

    def get_reauthentication_methods(self, user: User) -> list[dict[str, str]]:
        """A user with no password and no app confirms who it is by signing on again."""
        if (methods := super().get_reauthentication_methods(user)) or not settings.SOCIALACCOUNT_PROVIDERS:
            return methods
        address = reverse("openid_connect_login", args=[OIDC_PROVIDER_ID])
        return [{"id": "single_sign_on", "description": "Use single sign-on", "url": address}]

    def set_password(self, user: User, password: str) -> None:
        credentials.set_password(user, password)

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        credentials.send_password_link(user)

    def send_notification_mail(self, template_prefix: str, user: User, *args: Any, **kwargs: Any) -> None:
        if template_prefix in CHANGES:
            credentials.notify_of_change(user, CHANGES[template_prefix])

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        if message_template != SIGNED_IN_MESSAGE:
            super().add_message(request, level, message_template, *args, **kwargs)


class SecondFactorAdapter(DefaultMFAAdapter):
    error_messages = DefaultMFAAdapter.error_messages | {
        "cannot_delete_authenticator": "Your role must have a second factor. An administrator can reset it."
    }

    def get_totp_label(self, user: User) -> str:
        return user.get_username()

    def can_delete_authenticator(self, authenticator: Any) -> bool:
        return not must_have_second_factor(authenticator.user)
