"""Inviting a user to choose a password, resetting one, and resetting a second factor."""

from datetime import datetime

from allauth.mfa.models import Authenticator
from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction

from office.mail.outbox import queue_private_mail
from office.signin.models import Invitation
from office.signin.password_links import password_link
from office.signin.sessions import end_sessions
from wesm.core.errors import WesmError, pluralize


@transaction.atomic
def send_invitation(user: User, invited_by: str, now: datetime) -> None:
    if not (user.email and user.is_active):
        raise WesmError("Only an active user with an email address can be invited.")
    Invitation.objects.update_or_create(user=user, defaults={"sent_at": now})
    text = f"{invited_by} has invited you to wesm.\n\n{_link_text(user)}"
    if settings.SOCIALACCOUNT_PROVIDERS:
        text += f"\nIf your organisation has single sign-on, you need no password. Go to {settings.SITE_URL}/\n"
    queue_private_mail(user, "You are invited to wesm", text)


@transaction.atomic
def send_password_link(user: User) -> None:
    text = f"Someone asked to reset your password. If it was not you, ignore this mail.\n\n{_link_text(user)}"
    queue_private_mail(user, "Reset your wesm password", text)


def set_password(user: User, password: str) -> None:
    user.set_password(password)
    user.save(update_fields=["password"])  # and so undo no edit that an administrator has just made


@transaction.atomic
def reset_second_factor(user: User, reset_by: str) -> None:
    """Remove the user's app and recovery codes. Its sessions end, since a lost phone may hold one."""
    Authenticator.objects.filter(user=user).delete()
    end_sessions(user)
    notify_of_change(user, f"{reset_by} has reset your second factor. Sign in, and set it up again.")


@transaction.atomic
def notify_of_change(user: User, change: str) -> None:
    if user.email:
        text = f"{change}\n\nThis concerns the user {user}. If you did not expect it, tell an administrator at once.\n"
        queue_private_mail(user, "How you sign in to wesm has changed", text)


def _link_text(user: User) -> str:
    days = pluralize(settings.PASSWORD_RESET_TIMEOUT // (24 * 3600), "day")
    advice = f"Choose a password at this link, which works once, within {days}:"
    return f"Your username is {user}. {advice}\n\n{password_link(user)}\n"
