"""What pages share. Decorators turn a page function into a Django view, and name the permission that it needs."""

import io
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import wraps
from typing import Any

import polars as pl
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.forms import Form
from django.http import HttpRequest, HttpResponseBase, HttpResponseNotAllowed
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.http import url_has_allowed_host_and_scheme

from office.access import Access, Rule
from office.web.blocks import Notice, Page
from office.web.refused_forms import keep_typed_values, restore_typed_values
from office.web.tables import table_body
from wesm.admin.attachments import attachment
from wesm.core.csv_tables import write_csv
from wesm.core.errors import WesmError
from wesm.documents.content import Facts, Table, format_value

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
                    return _render_page(request, Page("That cannot be done", [error_notice(error)]), 400)
                messages.error(request, str(error))
                result = _safe_referrer(request)
                keep_typed_values(request, result)
            if isinstance(result, Page):
                restore_typed_values(request, result.blocks)
                return _render_page(request, result)
            return redirect(result) if isinstance(result, str) else result

        return admin.site.admin_view(view)

    return decorate


def form_page(rule: Rule) -> Callable[[Callable[..., Any]], View]:
    return page(rule, ("GET", "HEAD", "POST"))


def action(rule: Rule) -> Callable[[Callable[..., Any]], View]:
    """Return a `page` decorator for a button's POST handler.

    An error is shown on the page that has the button, and its form keeps what was typed.
    """
    return page(rule, ("POST",))


def valid_data(form: Form) -> dict[str, Any]:
    """Return the values of a form that was sent to an action, or raise its errors as one message."""
    if not form.is_valid():
        raise WesmError(" ".join(f"{field.label}: {error}" for field in form for error in field.errors))
    return form.cleaned_data


def posted_data(request: HttpRequest) -> tuple[Any, ...]:
    """Return the arguments that bind a form to a POST's values and files. For a GET there are none."""
    return (request.POST, request.FILES) if request.method == "POST" else ()


def chosen_option(request: HttpRequest, name: str, options: Collection[str], default: str | None = None) -> str:
    """Return the query parameter if it is one of the options, or else the default, or else the first option."""
    if (value := request.GET.get(name, "")) in options:
        return value
    return next(iter(options)) if default is None else default


def file_download(name: str, content: bytes) -> HttpResponseBase:
    return attachment(name, [content])


def csv_download(name: str, frames: Iterable[pl.DataFrame], free_text_columns: Sequence[str] = ()) -> HttpResponseBase:
    """Return a CSV file with a byte-order mark, by which Excel knows that it is UTF-8."""
    text = io.StringIO()
    write_csv(frames, text, free_text_columns)
    return attachment(name, [text.getvalue().encode("utf-8-sig")], "text/csv")


def error_notice(error: Exception | str) -> Notice:
    heading, *items = str(error).split("\n")
    return Notice(heading, "bad", [item.strip() for item in items])


def _safe_referrer(request: HttpRequest) -> str:
    referrer = request.headers.get("Referer", "")
    return referrer if url_has_allowed_host_and_scheme(referrer, request.get_host()) else "admin:index"


def _render_page(request: HttpRequest, content: Page, status: int = 200) -> TemplateResponse:
    blocks = [(type(block).__name__, block, _formatted_values(block)) for block in content.blocks if block is not None]
    context = {**admin.site.each_context(request), "title": content.title, "page": content, "blocks": blocks}
    return TemplateResponse(request, "web/page.html", context, status=status)


def _formatted_values(block: object) -> Any:
    """Return a block's values as text: each fact's name and text, or a table's rows as HTML."""
    if isinstance(block, Facts):
        return [(name, format_value(value)) for name, value in block.items]
    if isinstance(block, Table):
        return table_body(block)
    return None
