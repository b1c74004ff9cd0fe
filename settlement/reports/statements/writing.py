"""Writing statements into a folder."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import starmap
from pathlib import Path

import polars as pl
from django.conf import settings
from tqdm import tqdm

from settlement.billing.allocations import Allocations
from settlement.billing.drafts import StatementSet
from settlement.billing.models import Issue, Statement, StatementItem
from settlement.reports.statements.annexes import Annexes, allocations_sheet
from settlement.reports.statements.energy import energy_by_resource
from settlement.reports.statements.face import Background, statement_document
from settlement.reports.statements.paying import brought_forward
from settlement.reports.statements.reserves import reserves_by_product
from settlement.runs import results
from settlement.runs.items import claims_of
from wesm.core.csv_tables import write_csv
from wesm.core.errors import WesmError
from wesm.documents.content import Column, Document, Table
from wesm.documents.saving import FORMATS, atomic_write, safe_file_name, save
from wesm.jobs.processes import spread
from wesm.registry.models import Participant

EXCEL_ROWS = 1_048_576
STATEMENTS_WORTH_A_PROCESS = 10


def write_statements(
    drawn: StatementSet,
    folder: Path,
    *,
    lines: bool = True,
    only: str | None = None,
    formats: Collection[str] = FORMATS,
) -> list[Path]:
    """Write the statements into the folder, and return the paths. `only` selects one direct member by code."""
    only = only and Participant.present_code(only)
    wanted = [each for each in drawn.statements if only is None or each[0].party["code"].upper() == only.upper()]
    if not wanted:
        raise WesmError(f"{only} has no statement of its own for {drawn.issue.period}.")
    basis, amounts = drawn.basis, [statement.amount for statement, _ in drawn.statements]
    members = list(wanted[0][0].members) if only else None
    shared = Background(
        drawn.issue,
        energy_by_resource(basis, members),
        reserves_by_product(basis, members),
        Allocations(drawn),
        brought_forward(statement for statement, _ in wanted),
        claims_of(results.days_of(basis.run, basis.span), basis.span),
        sum((amount for amount in amounts if amount > 0), Decimal(0)),
        sum((amount for amount in amounts if amount < 0), Decimal(0)),
    )
    annexes = Annexes(drawn, members) if "xlsx" in formats else None
    written: list[Path] = []

    def to_save(statement: Statement, items: Sequence[StatementItem]) -> tuple[Document, Path, str, list[str]]:
        name, members = _file_name(drawn.issue, statement), list(statement.members)
        sheets, direct = [], statement.party["code"]
        if annexes:
            sheets += [
                *annexes.summaries(members),
                annexes.vat_allocation(direct),
                allocations_sheet(shared.allocations, direct),
            ]
        if annexes and lines and annexes.count_lines(members) < EXCEL_ROWS:
            sheets.append(annexes.lines_sheet(members))
        elif annexes and lines:
            written.append(folder / f"{name}-lines.csv")
            sheets.append(_lines_in_a_file(annexes.lines(members), written[-1]))
        return statement_document(statement, items, shared, sheets), folder, name, list(formats)

    processes = min(settings.Q_CLUSTER["workers"], len(wanted) // STATEMENTS_WORTH_A_PROCESS)
    saved = spread(save, starmap(to_save, wanted), processes)
    for paths in tqdm(saved, "Writing", len(wanted), unit="statement", disable=None, leave=False):
        written += paths
    return written


def _file_name(issue: Issue, statement: Statement) -> str:
    which = f"{issue.stage}-{statement}" if issue.pk else "draft"
    return f"statement-{issue.period}-{safe_file_name(statement.party['code'])}-{which}"


def _lines_in_a_file(lines: Iterator[pl.DataFrame], path: Path) -> Table:
    """Write the interval lines to a CSV file, and return a sheet that points to it."""
    with atomic_write(path) as draft, draft.open("w", encoding="utf-8") as file:
        write_csv(lines, file)
    where = [[f"They are too many for a sheet, and are in {path.name}."]]
    return Table("", [Column("Interval lines")], where, sheet="Interval lines", in_pdf=False)
