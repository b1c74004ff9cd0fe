"""Every table that can be exported."""

from collections.abc import Callable, Iterator

import polars as pl

from dispatch.models.runs import RunKind
from dispatch.runs import exports as dispatch_exports
from settlement.accounts import exports as accounts_exports
from settlement.accounts.credit import uncovered_day_warnings
from settlement.billing import exports as billing_exports
from settlement.runs import estimates
from settlement.runs import exports as settlement_exports
from wesm.changes.findings import Finding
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
    return uncovered_day_warnings(span.last_day) if table == "exposure" else []
