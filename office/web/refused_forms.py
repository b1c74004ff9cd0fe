"""Keeping what was typed in a form whose action was refused, across the redirect to the page that has the form."""

from collections.abc import Iterable
from urllib.parse import urlsplit

from django.http import HttpRequest

from office.web.blocks import FormBlock

SESSION_KEY = "refused_form"


def keep_typed_values(request: HttpRequest, page_url: str) -> None:
    values = {name: value for name, value in request.POST.dict().items() if name != "csrfmiddlewaretoken"}
    request.session[SESSION_KEY] = {"page": urlsplit(page_url).path, "action": request.path, "values": values}


def restore_typed_values(request: HttpRequest, blocks: Iterable[object]) -> None:
    """Bind the refused form to what was typed, so that it shows that and its fields' errors. It does so once."""
    if request.session.get(SESSION_KEY, {}).get("page") != request.path:
        return
    refused = request.session.pop(SESSION_KEY)
    for block in (each for each in blocks if isinstance(each, FormBlock)):
        # A button may share the form's action, and send none of its fields.
        if urlsplit(block.url).path == refused["action"] and block.form.fields.keys() & refused["values"].keys():
            block.form.data, block.form.is_bound = refused["values"], True
