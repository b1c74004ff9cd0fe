"""A kind of record declares once who may change it, its checks, its second person and its reach. No door has its own.

The setting `RECORD_KINDS` names the list of all kinds.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from django.conf import settings
from django.db.models import Model
from django.utils.module_loading import import_string

from wesm.changes.authors import Author
from wesm.changes.edits import Edit
from wesm.changes.findings import Finding
from wesm.changes.reach import Reach
from wesm.changes.second_person import SecondPerson

Findings = Iterator[tuple[Edit, Finding]]


@dataclass(frozen=True)
class RecordKind:
    """A subclass overrides methods for what the fields cannot say. Each takes all of a file's edits at once."""

    model: Any
    reach: Reach | None = None  # None: it affects no day's settlement, bills or reports
    fixed: tuple[str, ...] = ()  # fields by which stored data knows the record
    second_person: SecondPerson | None = None
    permission: str = ""  # for every action, in place of the model's own three
    parts: tuple[tuple[Any, str], ...] = ()  # models that are edited on its form, each with its field that names it
    history_includes: tuple[tuple[Any, str], ...] = ()  # in the same way, others whose changes its history shows
    warning: Callable[[Any], str] | None = None  # of a record that has been saved; empty for none
    name: str = ""  # for a model that Django made for a many-to-many field

    def permission_to(self, action: str) -> str:
        return self.permission or f"{self.model._meta.app_label}.{action}_{self.model._meta.model_name}"

    @property
    def verbose_name(self) -> str:
        return self.name or str(self.model._meta.verbose_name)

    def describe(self, record: Model) -> str:
        return f"a {self.name}" if self.name else f"{self.verbose_name} {record}"

    def locked_reason(self, edit: Edit) -> str:
        """Return why nobody may make this edit of a stored record, or nothing."""
        return ""

    def faults(self, edits: Sequence[Edit], author: Author) -> Findings:
        """Yield what forbids the edits, deletions too, as though all were made. Each has passed its model's `clean`."""
        yield from ()

    def save(self, edits: Sequence[Edit]) -> None:
        for edit in edits:
            if edit.after is None:
                edit.before.delete()
            elif edit.before:
                edit.after.save()
        self.model._default_manager.bulk_create(edit.after for edit in edits if edit.before is None)

    def warnings(self, edits: Sequence[Edit]) -> Iterator[tuple[Edit, str]]:
        """Yield what their author should know of edits that have been saved."""
        for edit in edits:
            if self.warning and edit.after and (text := self.warning(edit.after)):
                yield edit, text

    def consequences(self, edits: Sequence[Edit]) -> Iterator[Finding]:
        """Yield what is known only once the whole change is made, such as when a later edit mends an earlier one."""
        yield from ()


@cache
def all_kinds() -> dict[type[Model], RecordKind]:
    return {kind.model: kind for kind in import_string(settings.RECORD_KINDS)}


def kind_of(model: type[Model]) -> RecordKind:
    return all_kinds()[model]


def kinds_with_consequences() -> list[type[Model]]:
    return [model for model, kind in all_kinds().items() if type(kind).consequences is not RecordKind.consequences]


def kinds_with_reach() -> list[type[Model]]:
    return [model for model, kind in all_kinds().items() if kind.reach]
