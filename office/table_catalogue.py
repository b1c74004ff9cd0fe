"""Every table that can be exported. A table's module is imported when it is asked for, as a command needs only one."""

from collections.abc import Iterator
from importlib import import_module

import polars as pl

from dispatch.models.runs import RunKind
from wesm.changes.findings import Finding, as_warnings
from wesm.core.calendar import Span
from wesm.core.errors import WesmError

RUN_TABLES = ("lines", "final-prices", "average-prices", "contracts", "reserve-lines", "surplus", "totals")
ACCOUNTS_TABLES = ("balances", "ageing", "payouts", "recoveries", "exposure", "journal", "bank-reconciliation")
DISPATCH_TABLES = (
    *("dispatch-runs", "schedules", "nodal-prices", "resource-prices", "reserve-prices", "reserve-awards", "flows"),
    *("flow-limits", "exchanges", "binding", "offer-stack", "marginal-resources", "unconstrained", "stored-energy"),
    "violations",
)
# Each module's own `TABLES` has their functions, which take a span, and the number of a run or None for the latest.
NAMES_BY_MODULE = {
    "settlement.runs.exports": RUN_TABLES,
    "settlement.runs.estimates": ("estimates",),
    "settlement.billing.exports": ("statements", "allocations", "pass-through", "withholding"),
    "settlement.billing.parameter_table": ("parameters",),
    "settlement.accounts.exports": ACCOUNTS_TABLES,
    "wesm.marketdata.exports": ("meter", "bcqs", "binding-lines"),
    "settlement.metering.exports": ("meter-findings", "estimated-meter"),
    "dispatch.runs.exports": DISPATCH_TABLES,
}
TABLES = {name: module for module, names in NAMES_BY_MODULE.items() for name in names}
# People's own text, which a spreadsheet must not take for a formula.
FREE_TEXT_COLUMNS = ("seller_name", "seller_tin", "buyer_name", "buyer_tin", "binding_line", "reason", "source")


def table_frames(name: str, span: Span, run: int | None, kind: str = RunKind.REAL_TIME) -> Iterator[pl.DataFrame]:
    frames = import_module(TABLES[name]).TABLES[name]
    if name in DISPATCH_TABLES:
        return frames(span, run, kind)
    if kind != RunKind.REAL_TIME:
        raise WesmError(f"Only dispatch has {kind} tables, and {name} is settlement's.")
    return frames(span, run)


def table_findings(table: str, span: Span) -> list[Finding]:
    """Return what whoever reads the table should know of it."""
    if table == "estimates":
        from settlement.runs.estimates import estimate_findings

        return estimate_findings(span)
    if table == "bank-reconciliation":
        from settlement.accounts.bank.reconciliation import reconcile_bank

        return reconcile_bank(span.last_day).findings
    if table == "exposure":
        from settlement.accounts.credit import uncovered_day_warnings

        return uncovered_day_warnings(span.last_day)
    return []


def gap_warnings(table: str, span: Span, run: int | None, kind: str) -> list[Finding]:
    """Return a warning of the intervals for which one of dispatch's tables has no result."""
    from dispatch.runs import exports, results

    if table not in DISPATCH_TABLES:
        return []
    parts = results.available_results(span, prices=exports.TABLES[table].holds_prices, run=run, kind=kind)
    return as_warnings(results.gaps_in_words(span, parts, run, kind))
