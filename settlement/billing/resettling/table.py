"""A re-settlement's table of members by periods, with totals and causes."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal

from settlement.billing.models import Outcome, Resettlement
from settlement.billing.review import ZERO, change_causes
from settlement.runs.comparing.comparison import column_heading
from wesm.core.csv_tables import escape_formula
from wesm.documents.content import Column, Table, Value, money, total_row
from wesm.registry.recoding import Recoding

Change = dict[str, str]  # period, member, name, change, and each of `change_causes()`


def member_changes(resettlement: Resettlement) -> list[Change]:
    """Return the change of each direct member in each period, under the member's present code."""
    return Recoding.to_present().recode_json(resettlement.changes)


def sum_of(changes: Iterable[Change], figure: str) -> Decimal:
    return sum((Decimal(row.get(figure, ZERO)) for row in changes), ZERO)


def causes_in(changes: list[Change]) -> list[str]:
    return [name for name in change_causes() if any(Decimal(row.get(name, ZERO)) for row in changes)]


def members_table(resettlement: Resettlement) -> Table:
    """Return the table, with only the causes that changed an amount."""
    periods, causes = list(resettlement.periods_with_outcome(Outcome.ADJUSTED)), causes_in(resettlement.changes)
    columns = [Column("Member"), Column("Name"), *map(money, [*periods, "Total", *map(column_heading, causes)])]
    rows = _member_rows(resettlement, periods, causes)
    note = "A positive amount is paid to the member. The periods add up to the total, and so do the causes after it."
    return Table("Members by periods", columns, rows, total_row(rows, columns), note)


def members_csv(resettlement: Resettlement) -> str:
    """Return the table as CSV, with every cause and no row of totals."""
    periods, out = list(resettlement.periods_with_outcome(Outcome.ADJUSTED)), io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["member", "name", *periods, "total", *change_causes()])
    for row in _member_rows(resettlement, periods, change_causes()):
        writer.writerow(escape_formula(cell) if isinstance(cell, str) else cell for cell in row)
    return out.getvalue()


def _member_rows(resettlement: Resettlement, periods: list[str], causes: Iterable[str]) -> list[list[Value]]:
    by_member = defaultdict(list)
    for row in member_changes(resettlement):
        by_member[row["member"]].append(row)
    return [
        [
            code,
            own[-1]["name"],
            *(sum_of((row for row in own if row["period"] == period), "change") for period in periods),
            *(sum_of(own, figure) for figure in ("change", *causes)),
        ]
        for code, own in sorted(by_member.items())
    ]
