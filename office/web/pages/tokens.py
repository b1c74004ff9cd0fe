"""The page on which a user makes, replaces or withdraws its API token."""

from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone
from rest_framework.authtoken.models import Token

from office.access import Access, anyone
from office.web.blocks import Button, Buttons, Notice, Page
from office.web.inline import url
from office.web.views import form_page
from office.workflows.tokens import get_or_create_token, revoke_token
from wesm.admin.base import link
from wesm.documents.content import Prose, format_value

KEY_SHOWN_FOR = timedelta(minutes=10)
SESSION_KEY = "token_made"  # holds the version of the token that this session made
INTRODUCTION = "With a token, a script may do what you may. Send it in the header Authorization, after the word Token."


@form_page(anyone)
def token_page(request: HttpRequest, access: Access) -> Page | str:
    token = Token.objects.filter(user=access.user).first()
    if request.method == "POST":
        _make_or_revoke_token(request, access, token)
        return url("token")
    blocks: list[object] = [Prose("", [INTRODUCTION, link("/api/v1/docs", "The API's routes")])]
    if token is None:
        return Page("API access", [*blocks, Buttons([Button("Make a token", url("token"), {"make": "yes"}, True)])])
    if request.session.get(SESSION_KEY) == _token_version(token) and timezone.now() < token.created + KEY_SHOWN_FOR:
        blocks.append(Notice("This is your token. Copy it now, as it shows for only ten minutes.", "good", [token.key]))
    else:
        blocks.append(Notice(f"You have a token, made on {format_value(token.created)}.", "plain"))
    question = "Scripts that use your present token will stop working. Go on?"
    replacing = {"make": "yes", "replaces": _token_version(token)}
    replace = Button("Replace your token", url("token"), replacing, question=question)
    withdraw = Button("Withdraw your token", url("token"), {}, question=question)
    return Page("API access", [*blocks, Buttons([replace, withdraw])])


def _make_or_revoke_token(request: HttpRequest, access: Access, token: Token | None) -> None:
    """Make or withdraw the token. Only the one that the form showed is replaced, so sending it twice is harmless."""
    wants_token = "make" in request.POST
    if token and (not wants_token or request.POST.get("replaces") == _token_version(token)):
        revoke_token(access.user)
    if wants_token:
        made, is_new = get_or_create_token(access.user)
        if is_new:
            request.session[SESSION_KEY] = _token_version(made)


def _token_version(token: Token) -> str:
    return str(token.created.timestamp())
