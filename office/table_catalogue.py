"""Every table that can be exported."""

from collections.abc import Callable, Iterator

import polars as pl

from dispatch.models.runs import RunKind
from dispatch.runs import exports as dispatch_exports
from dispatch.runs.results import available_results, gaps_in_words
from settlement.accounts import exports as accounts_exports
from settlement.accounts.bank.reconciliation import reconcile_bank
from settlement.accounts.credit import uncovered_day_warnings
from settlement.billing import exports as billing_exports
from settlement.metering import exports as metering_exports
from settlement.runs import estimates
from settlement.runs import exports as settlement_exports
from wesm.changes.findings import Finding, as_warnings
from wesm.core.calendar import Span
from wesm.core.errors import WesmError
from wesm.marketdata import exports as marketdata_exports

# Each takes a span, and the number of a run or None for the latest.
TABLES: dict[str, Callable[[Span, int | None], Iterator[pl.DataFrame]]] = {
    **settlement_exports.TABLES,
    "estimates": estimates.estimates,
    **billing_exports.TABLES,
    **accounts_exports.TABLES,
    **marketdata_exports.TABLES,
    **metering_exports.TABLES,
    "binding-lines": marketdata_exports.binding_line_table,
    **dispatch_exports.TABLES,
}


def table_frames(name: str, span: Span, run: int | None, kind: str = RunKind.REAL_TIME) -> Iterator[pl.DataFrame]:
    if name in dispatch_exports.TABLES:
        return dispatch_exports.TABLES[name](span, run, kind)
    if kind != RunKind.REAL_TIME:
        raise WesmError(f"Only dispatch has {kind} tables, and {name} is settlement's.")
    return TABLES[name](span, run)


def table_findings(table: str, span: Span) -> list[Finding]:
    """Return what whoever reads the table should know of it."""
    if table == "estimates":
        return estimates.estimate_findings(span)
    if table == "bank-reconciliation":
        return reconcile_bank(span.last_day).findings
    return uncovered_day_warnings(span.last_day) if table == "exposure" else []


def gap_warnings(table: str, span: Span, run: int | None, kind: str) -> list[Finding]:
    """Return a warning of the intervals for which one of dispatch's tables has no result."""
    if table not in dispatch_exports.TABLES:
        return []
    parts = available_results(span, prices=dispatch_exports.TABLES[table].holds_prices, run=run, kind=kind)
    return as_warnings(gaps_in_words(span, parts, run, kind))
