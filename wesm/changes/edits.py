"""An edit: one record as it was, and as it is to be."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

from django.db.models import Model

from wesm.database.audit_trail import display_value, tracked_fields


@dataclass(eq=False)
class Edit:
    before: Any  # None if it is added
    after: Any  # None if it is deleted

    @classmethod
    def saving(cls, record: Model) -> Self:
        """Return the edit that stores a record, which is new or has been given other values."""
        return cls(type(record)._base_manager.filter(pk=record.pk).first() if record.pk else None, record)

    @classmethod
    def of(cls, record: Model, **values: Any) -> Self:
        """Return the edit that gives a stored record these values."""
        after = copy(record)
        for name, value in values.items():
            setattr(after, name, value)
        return cls(record, after)

    @classmethod
    def deleting(cls, record: Model) -> Self:
        return cls(record, None)

    @property
    def record(self) -> Any:
        return self.after or self.before

    @property
    def versions(self) -> list[Any]:
        return [each for each in (self.before, self.after) if each]

    @property
    def action(self) -> str:
        """As Django's permissions name it."""
        return "add" if self.before is None else "change" if self.after else "delete"

    @property
    def changed_fields(self) -> list[Any]:
        """Those whose values differ. Adding or deleting a record changes them all."""
        fields, before, after = tracked_fields(type(self.record)), self.before, self.after
        if not (before and after):
            return fields
        return [field for field in fields if getattr(before, field.attname) != getattr(after, field.attname)]

    def changes_any(self, names: Iterable[str]) -> bool:
        return not {field.name for field in self.changed_fields}.isdisjoint(names)

    def in_words(self) -> str:
        """Return each field that it changes, from what to what."""
        values = {field: [display_value(each, field) for each in self.versions] for field in self.changed_fields}
        return "; ".join(
            f"{field.verbose_name} {' → '.join(text or '(empty)' for text in texts)}"
            for field, texts in values.items()
            if any(texts)
        )
