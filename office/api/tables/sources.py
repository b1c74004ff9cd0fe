"""Where a caller's rows come from."""

from django.db.models.functions import Upper
from rest_framework.exceptions import NotFound, PermissionDenied

from office.access import Access
from office.api.issued import run_for
from office.api.tables.paging import Filters, Source
from office.file_catalogue import TABLES
from settlement.runs import exports
from wesm.core.calendar import Span
from wesm.registry.models import Participant, Resource

LINES = "lines"


def tables_for(access: Access) -> list[str]:
    return list(TABLES) if access.reads_all else [LINES]


def source_of(
    access: Access, table: str, span: Span, number: int | None, filters: Filters
) -> tuple[Source, int | None]:
    """With the run that every page must keep to: a part of the span may have a later run than the whole."""
    if table not in TABLES:
        raise NotFound(f"There is no such table. There are {', '.join(tables_for(access))}.")
    if table not in tables_for(access):
        raise PermissionDenied
    if table not in exports.TABLES:
        return lambda part: TABLES[table](part, number), number
    run, codes = run_for(access, span, number)
    if table != LINES:
        return lambda part: TABLES[table](part, run.pk), run.pk
    narrowed: dict[str, object] = {} if codes is None else {"participant__code__in": codes}
    for name, model in (("resource", Resource), ("participant", Participant)):
        if name in filters:
            narrowed[f"{name}__in"] = model.objects.alias(upper=Upper("code")).filter(upper__in=filters[name])
    return lambda part: exports.lines_of(run, part, **narrowed), run.pk
