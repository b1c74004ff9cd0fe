"""The link with which a user chooses a password, on being invited or after forgetting it."""

from typing import Any

from allauth.account.utils import user_pk_to_url_str
from django.conf import settings
from django.contrib.auth.models import User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse


class LinkKeys(PasswordResetTokenGenerator):
    """Django's keys end with a change of password or address, or a sign-in. These also need an active user."""

    def check_token(self, user: Any, token: str | None) -> bool:
        return bool(user and user.is_active) and super().check_token(user, token)


def password_link(user: User) -> str:
    """Return a link on `SITE_URL`. The request's host is never used, since whoever asks can choose it."""
    arguments = [user_pk_to_url_str(user), LinkKeys().make_token(user)]
    return settings.SITE_URL + reverse("account_reset_password_from_key", args=arguments)
