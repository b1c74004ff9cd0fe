"""Single sign-on by OpenID Connect. The provider vouches for an address, and wesm decides whose it is."""

import logging
from collections.abc import Callable
from typing import Any

from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.providers import registry
from allauth.socialaccount.providers.base import AuthProcess
from allauth.socialaccount.providers.openid_connect import views
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

NOT_INVITED = "Single sign-on gave no verified address that belongs to one active user. Ask an administrator."
FAILED = "Single sign-on did not work. Try again, or tell an administrator."

logger = logging.getLogger(__name__)

# As an installed app, the provider would make every command import requests, jwt and cryptography.
registry.register(OpenIDConnectProvider)


class InvitedUsersAdapter(DefaultSocialAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest, sociallogin: Any) -> bool:
        return False

    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """Match the address at every sign-in and store no link, so that correcting an address ends the old one."""
        addresses = [each.email for each in sociallogin.email_addresses if each.verified]
        users = [user for address in addresses for user in _active_users_with(address)]
        if len(users) != 1:
            logger.warning("Single sign-on refused: the verified addresses %r match %d users", addresses, len(users))
            raise ImmediateHttpResponse(_refusal(request, NOT_INVITED))
        sociallogin.user, sociallogin.state["process"] = users[0], AuthProcess.LOGIN

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, error: Any = None, exception: Any = None, **more: Any
    ) -> None:
        logger.warning("Single sign-on failed: %r", exception or error)
        raise ImmediateHttpResponse(_refusal(request, FAILED))


def start(request: HttpRequest, provider_id: str) -> HttpResponse:
    return _ask_provider(views.login, request, provider_id)


def callback(request: HttpRequest, provider_id: str) -> HttpResponse:
    return _ask_provider(views.callback, request, provider_id)


def _ask_provider(view: Callable[..., HttpResponse], request: HttpRequest, provider_id: str) -> HttpResponse:
    try:
        return view(request, provider_id)
    except OSError as error:  # which every error of requests is
        logger.warning("The single sign-on provider did not answer: %r", error)
        return _refusal(request, FAILED)


def _active_users_with(address: str) -> list[User]:
    """The database takes some different letters, such as ı and i, for the same, so compare again."""
    users = User.objects.filter(email__iexact=address, is_active=True)
    return [user for user in users if user.email.lower() == address.lower()]


def _refusal(request: HttpRequest, message: str) -> HttpResponse:
    messages.error(request, message)
    return redirect("admin:login")
