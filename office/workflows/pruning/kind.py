"""What each kind of record that can be pruned declares."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, ClassVar

from django.db.models import ForeignObjectRel, Model, Q, QuerySet

from wesm.changes.authors import Author
from wesm.changes.log import PRUNED, log_changes
from wesm.core.calendar import interval_at

Reasons = Iterator[tuple[Iterable[int], str]]


@dataclass
class Scope:
    """What one prune covers."""

    cutoff: datetime
    # What a dry run would have removed so far, so that it frees what follows from that too.
    assumed_removed: dict[type[Model], set[int]] = field(default_factory=lambda: defaultdict(set))

    def remaining(self, model: type[Model]) -> QuerySet[Any]:
        return model._default_manager.exclude(pk__in=self.assumed_removed[model])

    def old_runs(self, prefix: str = "") -> Q:
        """Return a filter for the runs that were made before the cutoff, and whose intervals ended before it."""
        started = Q(**{f"{prefix}started_at__lt": self.cutoff})
        ended = Q(**{f"{prefix}ended_at__lt": self.cutoff}) | Q(**{f"{prefix}ended_at": None})
        return started & ended & Q(**{f"{prefix}last_interval__lt": interval_at(self.cutoff)})


class PrunableKind(ABC):
    """Records are given by their numbers. `reasons_to_keep` is asked again under the commit lock, so keep it quick."""

    name: ClassVar[str]
    model: ClassVar[type[Model]]

    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    @abstractmethod
    def old_records(self) -> QuerySet[Any]:
        """Return the records that are past the age."""

    @abstractmethod
    def reasons_to_keep(self, numbers: set[int]) -> Reasons:
        """Yield records that must stay, with why. Others than those asked about may be among them."""

    @abstractmethod
    def rows(self, numbers: Collection[int]) -> list[QuerySet[Any]]:
        """Return all the rows of these records, each before those that it refers to."""

    def start_batch(self) -> None:  # noqa: B027
        """Forget what was cached for the batch before."""

    def detach(self, numbers: Collection[int]) -> None:  # noqa: B027
        """Clear the references to these records from rows that stay."""

    def assume_removed(self, numbers: Collection[int]) -> None:  # noqa: B027
        """Note in the scope what a dry run would remove, if anything else is kept for its sake."""

    def log(self, numbers: Collection[int], author: Author) -> None:
        log_changes(self.model, PRUNED, ((number, None) for number in numbers), author)

    def kept(self, numbers: Collection[int]) -> dict[int, str]:
        """Return the first reason for each of the records that must stay."""
        asked, reasons = set(numbers), dict[int, str]()
        for kept, reason in self.reasons_to_keep(asked):
            reasons = dict.fromkeys(asked.intersection(kept), reason) | reasons
            if len(reasons) == len(asked):
                break
        return reasons


def foreign_keys_to(model: type[Model]) -> Iterator[tuple[Any, str]]:
    """Yield each model whose table refers to this one, with the name of the field."""
    for each in model._meta.get_fields(include_hidden=True):
        if isinstance(each, ForeignObjectRel) and not each.many_to_many and each.field.model._meta.managed:
            yield each.field.model, each.field.name


def rows_referring_to(model: type[Model], numbers: Collection[int], *parts: type[Model]) -> list[QuerySet[Any]]:
    """Return the rows of the `parts`, and of their subclasses, that belong to these records."""
    keys = ((other, name) for other, name in foreign_keys_to(model) if issubclass(other, parts))
    return [other._base_manager.filter(**{f"{name}__in": numbers}) for other, name in keys]


def other_references(model: type[Model], numbers: Collection[int], *known: type[Model]) -> Reasons:
    """Yield the records that any model refers to, but for those known. So a new foreign key keeps its target."""
    for other, name in foreign_keys_to(model):
        if not issubclass(other, known):
            referred = other._base_manager.filter(**{f"{name}__in": numbers}).values_list(name, flat=True)
            yield referred, f"named by {other._meta.verbose_name_plural}"
