"""API routes to get a token with a password, and to revoke a user's tokens."""

from typing import Any, cast

from django.conf import settings
from django.contrib.auth import authenticate, user_logged_in
from django.contrib.auth.models import User
from django.http import HttpRequest
from django.utils import timezone
from drf_spectacular.authentication import BasicScheme
from drf_spectacular.utils import OpenApiParameter, extend_schema, inline_serializer
from rest_framework import serializers, status
from rest_framework.authentication import BasicAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed, NotFound, PermissionDenied, Throttled
from rest_framework.parsers import FormParser, JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from office.api.authentication import HashedTokenAuthentication
from office.signin.second_factor import password_is_enough
from office.workflows.tokens import create_token, revoke_tokens

MAX_USERNAME_LENGTH = 150
WRONG_CREDENTIALS = "The username or the password is wrong."
NEEDS_SECOND_FACTOR = "A password alone is not enough for this user. Sign in with a browser, and open API access."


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
        if not password_is_enough(user):  # before axes hears of a success, which would forget wrong codes too
            raise PermissionDenied(NEEDS_SECOND_FACTOR)
        user_logged_in.send(type(user), request=attempt, user=user)  # axes logs it, and forgets earlier failures
        return user, None


class ThrottledBasicScheme(BasicScheme):
    target_class = ThrottledBasic  # type: ignore[assignment]


class TokenOptions(serializers.Serializer):
    name = serializers.CharField(max_length=100, required=False, allow_blank=True, help_text="What it is for.")
    expires_at = serializers.DateTimeField(required=False, allow_null=True, help_text="By default, never.")
    read_only = serializers.BooleanField(default=False, help_text="It may only GET.")  # type: ignore[assignment]


class TokenView(APIView):
    authentication_classes = [ThrottledBasic, HashedTokenAuthentication]
    parser_classes = [JSONParser, FormParser, MultiPartParser]

    @extend_schema(request=TokenOptions, responses=inline_serializer("Token", {"token": serializers.CharField()}))
    def post(self, request: Request) -> Response:
        """A new token, for your username and password in HTTP Basic. Repeated failures get a 429."""
        options = TokenOptions(data=request.data)
        options.is_valid(raise_exception=True)
        if request.auth is None:
            return Response({"token": create_token(cast(User, request.user), timezone.now(), **options.validated_data)})
        # A token gets itself back, as it always has. A new one could outlast it, and would need no second factor.
        if any(options.validated_data.values()):
            raise PermissionDenied("A token cannot make another. Send your username and password.")
        return Response({"token": get_authorization_header(request).split()[1].decode()})

    @extend_schema(parameters=[OpenApiParameter("user", description="Whose, if not yours.")], responses={204: None})
    def delete(self, request: Request) -> Response:
        """Revoke all your tokens or, as an administrator, someone else's."""
        name = request.query_params.get("user", request.user.get_username())
        if name != request.user.get_username() and not request.user.has_perm("auth.change_user"):
            raise PermissionDenied("Only an administrator can revoke someone else's tokens.")
        if "\0" in name or not (user := User.objects.filter(username=name).first()):
            raise NotFound("No user has that name.")
        revoke_tokens(user)
        return Response(status=status.HTTP_204_NO_CONTENT)
