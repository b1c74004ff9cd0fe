"""The page on which a user makes and withdraws its API tokens."""

import secrets
from datetime import datetime, timedelta

from django import forms
from django.http import HttpRequest
from django.utils import timezone
from unfold.widgets import UnfoldAdminTextInputWidget

from office.access import Access, anyone
from office.signin.models import ApiToken
from office.web.blocks import Button, FormBlock, Notice, Page
from office.web.forms import checkbox_field, number_field
from office.web.inline import badge, row_button, url
from office.web.views import action, form_page, posted_data
from office.workflows.tokens import create_token, revoke_token
from wesm.admin.base import link
from wesm.documents.content import Column, Prose, Table

SESSION_KEY = "token_form"  # holds the id of the last form that made a token, so that sending it twice makes one
MAX_DAYS = 3650
INTRODUCTION = "With a token, a script may do what you may. Send it in the header Authorization, after the word Token."


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=100, required=False, help_text="What it is for.", widget=UnfoldAdminTextInputWidget
    )
    days = number_field("How long it lasts. Leave it empty for no expiry.", MAX_DAYS)
    read_only = checkbox_field("Read-only", "It can read, and change nothing.")
    form_id = forms.CharField(max_length=32, initial=lambda: secrets.token_hex(16), widget=forms.HiddenInput)


@form_page(anyone)
def token_page(request: HttpRequest, access: Access) -> Page | str:
    form, now, made = TokenForm(*posted_data(request)), timezone.now(), None
    if form.is_valid():
        values = form.cleaned_data
        if request.session.get(SESSION_KEY) == values["form_id"]:
            return url("token")
        request.session[SESSION_KEY] = values["form_id"]
        expires_at = now + timedelta(days=values["days"]) if values["days"] else None
        # The key goes only into this answer. Across a redirect it would have to be stored.
        key = create_token(access.user, now, values["name"], expires_at, values["read_only"])
        form, made = TokenForm(), Notice("This is your token. Copy it now, as it is not shown again.", "good", [key])
    introduction = Prose("", [INTRODUCTION, link("/api/v1/docs", "The API's routes")])
    tokens = list(ApiToken.objects.filter(user=access.user).order_by("-pk"))
    listed = _token_table(request, tokens, now) if tokens else None
    return Page("API access", [introduction, made, listed, FormBlock(form, "Make a token", "A new token")])


@action(anyone)
def withdraw(request: HttpRequest, access: Access, number: int) -> str:
    revoke_token(access.user, number)
    return url("token")


def _token_table(request: HttpRequest, tokens: list[ApiToken], now: datetime) -> Table:
    question = "Scripts that use this token will stop working. Go on?"
    rows = [
        [
            str(token),
            "Read" if token.read_only else "Read and write",
            token.created_at,
            badge("failed", "Expired") if token.has_expired(now) else token.expires_at or "Never",
            row_button(request, Button("Withdraw", url("withdraw-token", token.pk), {}, question=question)),
        ]
        for token in tokens
    ]
    return Table("Your tokens", [Column(title) for title in ("Name", "May", "Made", "Expires", "")], rows)
