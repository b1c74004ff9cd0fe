"""Authenticating by an API token."""

from typing import Any

from django.utils import timezone
from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed, PermissionDenied
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from office.signin.models import ApiToken


class HashedTokenAuthentication(TokenAuthentication):
    def authenticate(self, request: Request) -> tuple[Any, ApiToken] | None:
        """The scope is checked here, so that it holds on every route, whatever its permissions."""
        found = super().authenticate(request)
        if found and found[1].read_only and request.method not in SAFE_METHODS:
            raise PermissionDenied("This token is read-only.")
        return found

    def authenticate_credentials(self, key: str) -> tuple[Any, ApiToken]:
        tokens = ApiToken.objects.filter(digest=ApiToken.digest_of(key), user__is_active=True)
        if (token := tokens.select_related("user").first()) is None:
            raise AuthenticationFailed("Invalid token.")
        if token.has_expired(timezone.now()):
            raise AuthenticationFailed("This token has expired.")
        return token.user, token
