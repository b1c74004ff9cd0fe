"""Decorators that turn a page function into a Django view. Every page names the permission that it needs."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseBase, HttpResponseNotAllowed
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.http import url_has_allowed_host_and_scheme

from office.access import Access, Rule
from office.web.blocks import Notice, Page
from wesm.core.errors import WesmError
from wesm.core.heavy_work import Busy
from wesm.documents.content import Facts, Table, in_words

View = Callable[..., HttpResponseBase]


def page(rule: Rule, methods: tuple[str, ...] = ("GET", "HEAD")) -> Callable[[Callable[..., Any]], View]:
    """Return a decorator that makes a function a view for the users whom `rule` allows.

    The function returns a `Page`, a response, or a URL to redirect to.
    """

    def decorate(function: Callable[..., Any]) -> View:
        @wraps(function)
        def view(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
            access = Access(request.user)
            if not rule(access):
                raise PermissionDenied
            if request.method not in methods:
                return HttpResponseNotAllowed(methods)
            try:
                result = function(request, access, **arguments)
            except WesmError as error:
                if "GET" in methods:
                    status = 503 if isinstance(error, Busy) else 400
                    return _rendered(request, Page("That cannot be done", [refusal(error)]), status)
                messages.error(request, str(error))
                result = _referrer(request)
            return (
                _rendered(request, result)
                if isinstance(result, Page)
                else redirect(result)
                if isinstance(result, str)
                else result
            )

        return admin.site.admin_view(view)

    return decorate


def form_page(rule: Rule) -> Callable[[Callable[..., Any]], View]:
    return page(rule, ("GET", "HEAD", "POST"))


def action(rule: Rule) -> Callable[[Callable[..., Any]], View]:
    """Return a `page` decorator for a button's POST handler. An error is shown on the page that has the button."""
    return page(rule, ("POST",))


def refusal(error: Exception | str) -> Notice:
    heading, *items = str(error).split("\n")
    return Notice(heading, "bad", [item.strip() for item in items])


def _referrer(request: HttpRequest) -> str:
    referrer = request.headers.get("Referer", "")
    return referrer if url_has_allowed_host_and_scheme(referrer, request.get_host()) else "admin:index"


def _rendered(request: HttpRequest, shown: Page, status: int = 200) -> TemplateResponse:
    blocks = [(type(block).__name__, block, _texts(block)) for block in shown.blocks if block is not None]
    context = {**admin.site.each_context(request), "title": shown.title, "page": shown, "blocks": blocks}
    return TemplateResponse(request, "web/page.html", context, status=status)


def _texts(block: object) -> Any:
    if isinstance(block, Facts):
        return [(name, in_words(value)) for name, value in block.items]
    if isinstance(block, Table):
        rows = [*block.rows, *([block.total] if block.total else [])]
        return [
            [
                (in_words(value, column.decimals), column.decimals is not None, column.title)
                for value, column in zip(row, block.columns, strict=True)
            ]
            for row in rows
        ]
    return None
