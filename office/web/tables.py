"""Shorthands for the tables and facts of pages."""

from wesm.documents.content import Column, Facts, Value

Rows = list[list[Value]]


def text_columns(*titles: str) -> list[Column]:
    return [Column(title) for title in titles]


def filled_facts(*facts: tuple[str, Value]) -> Facts:
    """Return a block of the facts that have a value."""
    return Facts("", [(name, value) for name, value in facts if value])
