"""API routes to get a token with a password, and to revoke it."""

from typing import Any, cast

from django.conf import settings
from django.contrib.auth import authenticate, user_logged_in
from django.contrib.auth.models import User
from django.http import HttpRequest
from drf_spectacular.authentication import BasicScheme
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers, status
from rest_framework.authentication import BasicAuthentication, TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed, NotFound, PermissionDenied, Throttled
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from office.workflows.tokens import get_or_create_token, revoke_token

MAX_USERNAME_LENGTH = 150
WRONG_CREDENTIALS = "The username or the password is wrong."


class ThrottledBasic(BasicAuthentication):
    """HTTP Basic authentication whose failures count towards the same lockout as the sign-in page's."""

    def authenticate_credentials(self, userid: str, password: str, request: Any = None) -> tuple[Any, None]:
        if "\0" in userid or len(userid) > MAX_USERNAME_LENGTH:
            raise AuthenticationFailed(WRONG_CREDENTIALS)
        # Axes gets only the headers. A body that it could not parse would go uncounted, and its middleware would
        # answer a lockout of the real request in HTML.
        attempt = HttpRequest()
        attempt.META = request.META
        user = authenticate(attempt, username=userid, password=password)
        if getattr(attempt, "axes_locked_out", False):
            raise Throttled(settings.AXES_COOLOFF_TIME.total_seconds(), "Too many failed logins.")
        if user is None:
            raise AuthenticationFailed(WRONG_CREDENTIALS)
        user_logged_in.send(type(user), request=attempt, user=user)  # axes logs it, and forgets earlier failures
        return user, None


class ThrottledBasicScheme(BasicScheme):
    target_class = ThrottledBasic  # type: ignore[assignment]


class TokenView(APIView):
    authentication_classes = [ThrottledBasic, TokenAuthentication]

    @extend_schema(request=None, responses=inline_serializer("Token", {"token": serializers.CharField()}))
    def post(self, request: Request) -> Response:
        """Your token, for your username and password in HTTP Basic. Repeated failures get a 429."""
        return Response({"token": get_or_create_token(cast(User, request.user))[0].key})

    @extend_schema(parameters=[OpenApiParameter("user", description="Whose, if not yours.")], responses={204: None})
    def delete(self, request: Request) -> Response:
        """Revoke your token or, as an administrator, someone else's."""
        name = request.query_params.get("user", request.user.get_username())
        if name != request.user.get_username() and not request.user.has_perm("auth.change_user"):
            raise PermissionDenied("Only an administrator can revoke someone else's token.")
        if "\0" in name or not (user := User.objects.filter(username=name).first()):
            raise NotFound("No user has that name.")
        revoke_token(user)
        return Response(status=status.HTTP_204_NO_CONTENT)
