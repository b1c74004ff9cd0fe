"""The page on which a user makes, replaces or withdraws its API token."""

from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone
from rest_framework.authtoken.models import Token

from office.access import Access, anyone
from office.web.blocks import Button, Buttons, Notice, Page, url
from office.web.views import form_page
from office.workflows.tokens import get_or_create_token, revoke_token
from wesm.admin.base import link
from wesm.documents.content import Prose, format_value

SHOWN_FOR = timedelta(minutes=10)
MADE_HERE = "token_made"  # in the session
ABOUT = "With a token, a script may do what you may. Send it in the header Authorization, after the word Token."


@form_page(anyone)
def token(request: HttpRequest, access: Access) -> Page | str:
    own = Token.objects.filter(user=access.user).first()
    if request.method == "POST":
        _change(request, access, own)
        return url("token")
    blocks: list[object] = [Prose("", [ABOUT, link("/api/v1/docs", "The API's routes")])]
    if own is None:
        return Page("API access", [*blocks, Buttons([Button("Make a token", url("token"), {"make": "yes"}, True)])])
    if request.session.get(MADE_HERE) == _version(own) and timezone.now() < own.created + SHOWN_FOR:
        blocks.append(Notice("This is your token. Copy it now, as it shows for only ten minutes.", "good", [own.key]))
    else:
        blocks.append(Notice(f"You have a token, made on {format_value(own.created)}.", "plain"))
    question = "Scripts that use your present token will stop working. Go on?"
    buttons = [
        Button("Replace your token", url("token"), {"make": "yes", "replaces": _version(own)}, question=question),
        Button("Withdraw your token", url("token"), {}, question=question),
    ]
    return Page("API access", [*blocks, Buttons(buttons)])


def _change(request: HttpRequest, access: Access, own: Token | None) -> None:
    """Make or withdraw the token. Only the one that the form showed is replaced, so sending it twice is harmless."""
    making = "make" in request.POST
    if own and (not making or request.POST.get("replaces") == _version(own)):
        revoke_token(access.user)
    if making:
        made, is_new = get_or_create_token(access.user)
        if is_new:
            request.session[MADE_HERE] = _version(made)


def _version(token: Token) -> str:
    return str(token.created.timestamp())
