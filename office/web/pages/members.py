"""The page for a user's API token."""

from django.http import HttpRequest
from rest_framework.authtoken.models import Token

from office.access import (
    Access,
    anyone,
)
from office.web.blocks import Button, Buttons, Notice, Page, url
from office.web.views import form_page
from wesm.admin.base import link
from wesm.documents.content import Prose


@form_page(anyone)
def token(request: HttpRequest, access: Access) -> Page:
    own, made = Token.objects.filter(user=access.user), None
    if request.method == "POST":
        own.delete()
        made = Token.objects.create(user=access.user) if "make" in request.POST else None
    buttons = [Button("Replace your token" if own.exists() else "Make a token", url("token"), {"make": "yes"}, True)]
    blocks = [
        Prose(
            "",
            [
                "With a token, a script may do what you may. Send it in the header Authorization, after the word "
                "Token.",
                link("/api/v1/docs", "The API's routes"),
            ],
        ),
        made and Notice("This is your token. Copy it now, as this page will not show it again.", "good", [made.key]),
        Buttons(buttons + [Button("Withdraw your token", url("token"), {})] * own.exists()),
    ]
    return Page("API access", blocks)
