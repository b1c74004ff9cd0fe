"""Who must give a second factor, and whether a session has. Every way of signing in asks here."""

from enum import Enum, auto
from typing import Any

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth.models import Group
from django.http import HttpRequest

ADMINISTRATOR = "Administrator"  # in SECOND_FACTOR_ROLES it stands for superusers, who need no group
SESSION_KEY = "second_factor"  # holds the id of the authenticator whose code the session gave


class SessionState(Enum):
    COMPLETE = auto()
    MUST_SET_UP = auto()
    CODE_NOT_GIVEN = auto()  # it began before the user set a second factor up elsewhere


def has_second_factor(user: Any) -> bool:
    return _authenticator_id(user) is not None


def must_have_second_factor(user: Any) -> bool:
    if not (required := {role.casefold() for role in settings.SECOND_FACTOR_ROLES}):
        return False
    roles = [*user.groups.values_list("name", flat=True), *[ADMINISTRATOR] * user.is_superuser]
    return any(role.casefold() in required for role in roles)


def unknown_required_roles() -> list[str]:
    known = {name.casefold() for name in (ADMINISTRATOR, *Group.objects.values_list("name", flat=True))}
    return [role for role in settings.SECOND_FACTOR_ROLES if role.casefold() not in known]


def password_is_enough(user: Any) -> bool:
    return not (has_second_factor(user) or must_have_second_factor(user))


def session_state(request: HttpRequest) -> SessionState:
    """Return how far the signed-in user's session has met the rule."""
    if (authenticator := _authenticator_id(request.user)) is None:
        return SessionState.MUST_SET_UP if must_have_second_factor(request.user) else SessionState.COMPLETE
    return SessionState.COMPLETE if request.session.get(SESSION_KEY) == authenticator else SessionState.CODE_NOT_GIVEN


def note_code_given(request: HttpRequest, user: Any) -> None:
    request.session[SESSION_KEY] = _authenticator_id(user)


def _authenticator_id(user: Any) -> int | None:
    authenticators = Authenticator.objects.filter(user_id=user.pk, type=Authenticator.Type.TOTP)
    return authenticators.values_list("pk", flat=True).first()
