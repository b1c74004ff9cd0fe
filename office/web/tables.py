"""The tables and facts of pages: shorthands to build them, and the rows as HTML."""

import html

from django.utils.html import format_html
from django.utils.safestring import SafeString

from wesm.documents.content import Column, Facts, Table, Value, format_value

Rows = list[list[Value]]
NUMBER = SafeString('class="number"')


def text_columns(*titles: str) -> list[Column]:
    return [Column(title) for title in titles]


def filled_facts(*facts: tuple[str, Value]) -> Facts:
    """Return a block of the facts that have a value."""
    return Facts("", [(name, value) for name, value in facts if value])


def table_body(table: Table) -> SafeString:
    """Return the table's rows as HTML. A template takes ten times as long over each cell."""
    cells = [
        (format_html('<td data-label="{}" {}>', each.title, "" if each.decimals is None else NUMBER), each.decimals)
        for each in table.columns
    ]
    parts = []
    for row in (*table.rows, *([table.total] if table.total else [])):
        parts.append("<tr>")
        for value, (opening, decimals) in zip(row, cells, strict=True):
            text = format_value(value, decimals)
            parts += opening, text if isinstance(text, SafeString) else html.escape(text), "</td>"
        parts.append("</tr>")
    return SafeString("".join(parts))
