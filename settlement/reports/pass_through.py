"""The tables of the surplus to pass on: a member's own, and the report's list of those that are late."""

from datetime import date
from decimal import Decimal

import polars as pl

from settlement.billing.pass_through import duties, per_kwh
from wesm.documents.content import Column, Prose, Table, Value, energy, money, total_row

LATE_TITLE = "Passing the surplus on"


def pass_through_sheet(rows: pl.DataFrame) -> Table:
    columns = [Column("Resource"), energy("Withdrawn"), money("Surplus"), Column("Rate (₱/kWh)", 4)]
    mwh, surplus = (Decimal(rows[name].sum()) for name in ("withdrawn_mwh", "surplus"))
    note = "For the whole period, and for customers only. A negative amount is a deficit (§9.3.6, §9.3.8)."
    total: list[Value] = ["In all", mwh, surplus, per_kwh(surplus, mwh)]
    return Table(
        "Surplus to pass on", columns, rows.drop("participant").rows(), total, note, "Pass-through", in_pdf=False
    )


def late_members_block(period: str, day: date) -> Table | Prose:
    """Return the utilities and suppliers that are late by the end of the day, and their interest (§9.7.2)."""
    if not (found := list(duties(period))):
        return Prose(LATE_TITLE, ["No member on record as a utility or a supplier has a surplus to pass on."])
    if not (late := [each for each in found if each.days_late(day)]):
        return Prose(LATE_TITLE, ["No utility or supplier is late in passing its surplus on."])
    columns = [Column("Member", stretches=True), *map(Column, ("Statement", "Due on", "Passed on")), money("Amount")]
    columns += [Column("Days late", 0), Column("Rate (%)", 4), money("Interest")]
    rows: list[list[Value]] = []
    for each in late:
        passed_on = each.passed_on if each.passed_on and each.passed_on <= day else "Not yet"
        interest = each.interest(day)
        figures: list[Value] = [interest.percent, interest.interest] if interest else [None, "No T-bill rate"]
        name = f"{each.statement.party['name']} ({each.category.lower()})"
        rows.append([name, str(each.statement), each.due_on, passed_on, each.amount, each.days_late(day), *figures])
    total = total_row(rows, columns)
    total[5:] = None, None, "Not known" if any(isinstance(row[-1], str) for row in rows) else total[-1]
    note = "Each bears this interest itself, and may not pass it to its customers (§9.7.2). It is not billed."
    return Table(LATE_TITLE, columns, rows, total, note, sheet="Late members")
