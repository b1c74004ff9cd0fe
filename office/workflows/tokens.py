"""Making and revoking a user's API token."""

from django.contrib.auth.models import User
from rest_framework.authtoken.models import Token


def get_or_create_token(user: User) -> tuple[Token, bool]:
    return Token.objects.get_or_create(user=user)


def revoke_token(user: User) -> bool:
    """Return whether the user had one."""
    return bool(Token.objects.filter(user=user).delete()[0])
