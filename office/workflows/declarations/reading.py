"""The part of a declaration that a user may read."""

from copy import copy

import polars as pl

from office.access import Access
from office.models import Declaration
from office.workflows.declarations import quantities
from wesm.core.calendar import Span


def readable_part(access: Access, declaration: Declaration) -> Declaration:
    """Return it, or a copy without the days that are another direct member's. Never save the copy."""
    if not (unreadable := access.unreadable_days(declaration)):
        return declaration
    rows = quantities.rows_of(declaration).remove(
        pl.any_horizontal(Span.of_days(*days).as_filter() for days in unreadable)
    )
    quantities.set_rows(part := copy(declaration), rows)
    return part
