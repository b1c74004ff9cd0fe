"""A change's reach: the trading days whose settlement, bills or reports it can affect. It may name too many."""

from collections.abc import Callable
from datetime import date
from typing import Any

from wesm.changes.edits import Edit
from wesm.core.days import ONE_DAY, Days, covering

Reach = Callable[[Edit], Days | None]


def reach_of(days_of: Callable[[Any], Days | None], *fields: str) -> Reach:
    """Return the reach of a record that counts on `days_of` it. If fields are named, no other field matters."""

    def reach(edit: Edit) -> Days | None:
        return covering(map(days_of, edit.versions)) if not fields or edit.changes_any(fields) else None

    return reach


def dated_reach(*fields: str) -> Reach:
    """Return the reach of a `Dated` record with these fields. Moving its dates reaches the days gained or lost."""

    def reach(edit: Edit) -> Days | None:
        if edit.changes_any(fields):
            return covering(each.days for each in edit.versions)
        firsts, lasts = (sorted({getattr(each, end) for each in edit.versions}) for end in ("first_day", "last_day"))
        moved_start = Days(firsts[0], firsts[1] - ONE_DAY) if firsts[1:] else None
        return covering([moved_start, Days(lasts[0] + ONE_DAY, lasts[1]) if lasts[1:] else None])

    return reach


def until_next(first: date | None, others: Any, field: str = "valid_from") -> Days:
    """Return the days of a value that holds from `first` until the next of the `others` starts."""
    starts = others.filter(**{f"{field}__gt": first or date.min}).order_by(field).values_list(field, flat=True)
    return Days(first or date.min, following - ONE_DAY if (following := starts.first()) else date.max)
