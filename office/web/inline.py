"""What goes inside a cell or a sentence: URLs, links, badges and sparklines."""

from collections.abc import Sequence
from functools import lru_cache
from urllib.parse import urlencode

from django.db.models import Model
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString

from office.web.blocks import Button
from settlement.billing.models import Statement
from wesm.admin.base import link


def url(name: str, *args: object, **query: object) -> str:
    """Return the URL of a back-office page by name, or of an admin page if the name starts with `admin:`."""
    path = _path(name if ":" in name else f"web:{name}", tuple(map(str, args)))
    return f"{path}?{urlencode(query, doseq=True)}" if query else path


@lru_cache(maxsize=4096)  # a table may have a link in each of hundreds of rows
def _path(name: str, args: tuple[str, ...]) -> str:
    return reverse(name, args=args)


def link_to(text: object, name: str, *args: object, **query: object) -> str:
    return link(url(name, *args, **query), text)


def record_link(record: Model | None, name: str) -> str:
    """Return a link to a record's page, whose route takes its primary key. For no record it is empty."""
    return link_to(record, name, record.pk) if record else ""


def statement_link(statement: Statement) -> str:
    return link_to(statement, "statement", statement.number)


def period_link(period: str) -> str:
    return link_to(f"Period {period}", "period", period)


def submission_link(text: object, number: int | None) -> str:
    """Return a link to the submission's page, or only the text if there is no submission."""
    return link_to(text, "admin:marketdata_submission_change", number) if number else str(text)


def sparkline(values: Sequence[int], limits: Sequence[int], label: str) -> str:
    """Return a small chart of values that are not negative, against a dashed limit, for a table's cell."""
    top = max(*values, *limits, 1)
    lines = f'<polyline class="limit" points="{_points(limits, top)}"/><polyline points="{_points(values, top)}"/>'
    svg = '<svg class="spark" viewBox="0 0 120 29" role="img" aria-label="{}">{}</svg>'
    return format_html(svg, label, SafeString(lines))


def _points(values: Sequence[int], top: int) -> str:
    if values.count(values[0]) == len(values):  # a level line needs only its ends
        values = [values[0]] * 2
    return " ".join([f"{120 * x // (len(values) - 1)},{27 - 25 * y // top}" for x, y in enumerate(values)])


def badge(status: str, text: str = "") -> str:
    return format_html('<span class="badge {}">{}</span>', status, text or status.capitalize())


def row_button(request: HttpRequest, button: Button) -> str:
    """Return a button for a table's cell."""
    return render_to_string("web/blocks/button.html", {"button": button}, request)
