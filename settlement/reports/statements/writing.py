"""Writing statements into a folder."""

from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from tqdm import tqdm

from settlement.billing.drafting import Drawn
from settlement.billing.models import Statement, StatementItem
from settlement.reports.statements.annexes import Annexes
from settlement.reports.statements.face import Background, statement_document
from settlement.runs import results
from wesm.documents.content import Column, Table
from wesm.documents.saving import FORMATS, in_file_name, save, whole_or_not
from wesm.errors import WesmError
from wesm.tables import write_csv

EXCEL_ROWS = 1_048_576


def write_statements(
    drawn: Drawn, folder: Path, *, lines: bool = True, only: str | None = None, formats: Collection[str] = FORMATS
) -> list[Path]:
    """`only` is the code of a direct member."""
    wanted = [each for each in drawn.statements if only is None or each[0].party["code"].upper() == only.upper()]
    if not wanted:
        raise WesmError(f"{only} has no statement of its own for {drawn.issue.period}.")
    basis, amounts = drawn.basis, [statement.amount for statement, _ in drawn.statements]
    members = list(wanted[0][0].members) if only else None
    shared = Background(
        drawn.issue,
        results.sums_by_resource(basis.run, basis.span, members),
        results.claims_of(results.days_of(basis.run, basis.span), basis.span),
        sum((amount for amount in amounts if amount > 0), Decimal(0)),
        sum((amount for amount in amounts if amount < 0), Decimal(0)),
    )
    annexes = Annexes(drawn, members) if "xlsx" in formats else None
    return [
        path
        for statement, items in tqdm(wanted, "Writing", unit="statement", disable=None, leave=False)
        for path in _write(statement, items, shared, annexes, folder, lines, formats)
    ]


def _write(
    statement: Statement,
    items: Sequence[StatementItem],
    shared: Background,
    annexes: Annexes | None,
    folder: Path,
    lines: bool,
    formats: Collection[str],
) -> Iterator[Path]:
    issue, code, members = shared.issue, statement.party["code"], list(statement.members)
    name = f"statement-{issue.period}-{in_file_name(code)}-" + (f"{issue.stage}-{statement}" if issue.pk else "draft")
    sheets = [*annexes.summaries(members), annexes.vat_allocation(code)] if annexes else []
    if annexes and lines and annexes.count_lines(members) < EXCEL_ROWS:
        sheets.append(annexes.lines_sheet(members))
    elif annexes and lines:
        beside = folder / f"{name}-lines.csv"
        with whole_or_not(beside) as draft, draft.open("w", encoding="utf-8") as file:
            write_csv(annexes.lines(members), file)
        where = [[f"They are too many for a sheet, and are in {beside.name}."]]
        sheets.append(Table("", [Column("Interval lines")], where, sheet="Interval lines", in_pdf=False))
        yield beside
    yield from save(statement_document(statement, items, shared, sheets), folder, name, formats)
