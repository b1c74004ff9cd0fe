"""Rows kept as JSON. They are stored and read by name, so that one can gain a value. Release 0.1.0 stored lists."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db import models


def rows_as_dicts(rows: Iterable[Any], legacy_order: Sequence[str]) -> list[dict[str, Any]]:
    """Return the rows as dicts, converting any that was stored as a list.

    `legacy_order` names the values of such a list, and so must never change.
    """
    return [row if isinstance(row, dict) else dict(zip(legacy_order, row, strict=True)) for row in rows]


class NamedRowsField(models.JSONField):
    def __init__(self, *args: Any, legacy_order: Sequence[str] = (), **options: Any) -> None:
        self.legacy_order = legacy_order
        super().__init__(*args, **options)

    def deconstruct(self) -> tuple[str, str, Sequence[Any], dict[str, Any]]:
        # Migrations see plain JSON, so that they do not depend on this class.
        name, _, args, options = super().deconstruct()
        return name, "django.db.models.JSONField", args, options

    def clone(self) -> Any:
        _, _, args, options = self.deconstruct()
        return models.JSONField(*args, **options)

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> Any:
        rows = super().from_db_value(value, expression, connection)
        return rows and rows_as_dicts(rows, self.legacy_order)
