"""The tables that an API caller may read, and the source of each one's rows."""

import polars as pl
from django.db.models.functions import Upper
from rest_framework.exceptions import NotFound, PermissionDenied

from dispatch.models.runs import RunKind
from dispatch.runs import exports as dispatch_exports
from dispatch.runs.results import available_results, days_in_force
from office.access import Access
from office.api.run_lookup import run_or_404
from office.api.tables.paging import Filters, RowSource
from office.table_catalogue import TABLES, table_frames
from settlement.billing.allocations import SIDES
from settlement.billing.exports import ISSUE_TABLES, allocations, check_is_issue_table, issue_for
from settlement.billing.pass_through import pass_through_rows
from settlement.runs import exports
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata import exports as marketdata_exports
from wesm.registry.base import Coded
from wesm.registry.models import Participant, Resource
from wesm.registry.recoding import CODE_KIND_BY_COLUMN

LINES, ALLOCATIONS, ESTIMATES = "lines", "allocations", "estimates"
RESERVE_LINES, WITHHOLDING, PASS_THROUGH = "reserve-lines", "withholding", "pass-through"
OWN_ROW_TABLES = ("balances", "ageing", "payouts", "recoveries", "exposure")  # a member reads its own rows of these


def tables_for(access: Access) -> list[str]:
    return (
        list(TABLES)
        if access.reads_all
        else [
            LINES,
            RESERVE_LINES,
            ALLOCATIONS,
            ESTIMATES,
            WITHHOLDING,
            PASS_THROUGH,
            *OWN_ROW_TABLES,
            *marketdata_exports.RESOURCE_TABLES,
            *access.dispatch_tables(),
        ]
    )


def current_filter_value(table: str, column: str, value: str) -> str:
    """Return a filter's value, or the code that has replaced it."""
    kind = "participant" if table == ALLOCATIONS and column in SIDES else CODE_KIND_BY_COLUMN.get(column, "")
    model = {"resource": Resource, "participant": Participant}.get(kind, Coded)
    return model.present_code(value)


def table_source(
    access: Access,
    table: str,
    span: Span,
    run: int | None,
    issue: int | None,
    filters: Filters,
    kind: str = RunKind.REAL_TIME,
    partial: bool = False,
) -> tuple[RowSource, int | None, int | None]:
    """Return a function that reads the table's rows for the caller, and the numbers of the run and issue that it reads.

    Every page must keep to those: a part of the span may have a later run than the whole, and a new issue may come.
    """
    if table not in TABLES:
        raise NotFound(f"There is no such table. There are {', '.join(tables_for(access))}.")
    if table not in tables_for(access):
        raise PermissionDenied
    if issue is not None:
        check_is_issue_table(table)
    if table in dispatch_exports.TABLES:
        return _dispatch_source(access, table, run, kind, filters, partial), run, None
    if kind != RunKind.REAL_TIME:
        raise WesmError(f"Only dispatch has {kind} tables, and {table} is settlement's.")
    if table not in ISSUE_TABLES:
        return *_settlement_source(access, table, span, run, filters), None
    sequence = issue_for(span, run, issue).sequence
    if access.reads_all:
        return lambda part: ISSUE_TABLES[table](part, run, sequence), run, sequence
    assert access.member
    member = access.member.code
    return lambda part: allocations(part, run, sequence, member), run, sequence


def _dispatch_source(
    access: Access, table: str, run: int | None, kind: str, filters: Filters, partial: bool
) -> RowSource:
    named = Resource.objects.alias(upper=Upper("code")).filter(upper__in=filters.get("resource", ()))
    only = set(named.values_list("code", flat=True)) if "resource" in filters else None
    prices = dispatch_exports.TABLES[table].holds_prices
    parts_in = available_results if partial else days_in_force
    return lambda part: access.dispatch_rows(table, parts_in(part, prices=prices, run=run, kind=kind), only)


def _settlement_source(
    access: Access, table: str, span: Span, number: int | None, filters: Filters
) -> tuple[RowSource, int | None]:
    if table == ESTIMATES and not access.reads_all:
        return lambda part: iter([access.estimates(part, number)]), number
    if access.member and not access.reads_all and table in OWN_ROW_TABLES:
        member = access.member.code
        return lambda part: (rows.filter(participant=member) for rows in table_frames(table, part, number)), number
    if access.member and not access.reads_all and table == WITHHOLDING:
        is_party = pl.any_horizontal(pl.col("buyer", "seller") == access.member.code)
        return lambda part: (rows.filter(is_party) for rows in table_frames(table, part, number)), number
    if access.member and not access.reads_all and table == PASS_THROUGH:
        issued = run_or_404(access, span, number)
        direct = dict.fromkeys(access.participants_in(issued, span) or (), access.member.code)
        return lambda part: iter([pass_through_rows(issued, part, direct)]), issued.pk
    if table in marketdata_exports.RESOURCE_TABLES:
        return lambda part: access.values_in_force(table, part, number), number
    if table not in exports.TABLES:
        return lambda part: table_frames(table, part, number), number
    run = run_or_404(access, span, number)
    codes = access.participants_in(run, span)
    if table == RESERVE_LINES and codes is not None:
        is_own = pl.col("participant").is_in(list(codes))
        return lambda part: (rows.filter(is_own) for rows in table_frames(table, part, run.pk)), run.pk
    if table != LINES:
        return lambda part: table_frames(table, part, run.pk), run.pk
    narrowed: dict[str, object] = {} if codes is None else {"participant__code__in": codes}
    for name, model in (("resource", Resource), ("participant", Participant)):
        if name in filters:
            narrowed[f"{name}__in"] = model.objects.alias(upper=Upper("code")).filter(upper__in=filters[name])
    return lambda part: exports.lines_of(run, part, **narrowed), run.pk
