"""Making and revoking a user's API tokens."""

import secrets
from datetime import datetime

from django.contrib.auth.models import User

from office.signin.models import ApiToken
from wesm.core.errors import WesmError


def create_token(
    user: User, now: datetime, name: str = "", expires_at: datetime | None = None, read_only: bool = False
) -> str:
    """Add a token and return its key, which cannot be read again."""
    key = secrets.token_hex(20)
    token = ApiToken(user=user, digest=ApiToken.digest_of(key), name=name, read_only=read_only)
    token.created_at, token.expires_at = now, expires_at
    if token.has_expired(now):
        raise WesmError("A token's expiry must be in the future.")
    token.save()
    return key


def revoke_tokens(user: User) -> bool:
    """Return whether the user had any."""
    return bool(ApiToken.objects.filter(user=user).delete()[0])


def revoke_token(user: User, number: int) -> None:
    ApiToken.objects.filter(user=user, pk=number).delete()
