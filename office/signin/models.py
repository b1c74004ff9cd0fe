"""API tokens, invitations and downloads."""

import hashlib
from datetime import datetime

from django.conf import settings
from django.db import models

from wesm.database.append_only import AppendOnlyModel


class ApiToken(models.Model):
    """A token, of which only a hash is kept, so that a backup holds nothing to sign in with."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    digest = models.CharField(max_length=64, unique=True)
    name = models.CharField(max_length=100, blank=True)
    read_only = models.BooleanField(default=False)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField(null=True)

    class Meta:
        default_permissions = ()
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name or f"token {self.pk}"

    @staticmethod
    def digest_of(key: str) -> str:
        """A key is 160 random bits, so it needs no salt and no slow hash."""
        return hashlib.sha256(key.encode()).hexdigest()

    def has_expired(self, now: datetime) -> bool:
        return self.expires_at is not None and self.expires_at <= now


class Invitation(models.Model):
    """The latest invitation that a user was sent. Its link is not kept here."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.CASCADE, related_name="invitation")
    sent_at = models.DateTimeField()

    class Meta:
        default_permissions = ()
        permissions = [("manage_company_users", "Can invite and deactivate its participant's users")]


class Download(AppendOnlyModel):
    """A file or a page of a table that a user was sent. It holds the user's name, and so outlasts the user."""

    downloaded_at = models.DateTimeField(db_index=True)
    username = models.CharField("user", max_length=150)
    name = models.TextField("file or table")
    url = models.TextField("URL")
    ip_address = models.GenericIPAddressField("IP address", null=True)

    class Meta(AppendOnlyModel.Meta):
        default_permissions = ("view",)

    def __str__(self) -> str:
        return f"{self.name} by {self.username}"
