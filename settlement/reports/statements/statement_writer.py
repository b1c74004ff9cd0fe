"""Writing statements into a folder."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from math import ceil
from pathlib import Path

import polars as pl
from django.conf import settings
from tqdm import tqdm

from settlement.billing.allocations import Allocations
from settlement.billing.drafts import StatementSet
from settlement.billing.models import Statement, StatementItem
from settlement.billing.pass_through import pass_through_rows
from settlement.reports.pass_through import pass_through_sheet
from settlement.reports.statements.annexes import Annexes, allocations_sheet
from settlement.reports.statements.energy import energy_by_resource
from settlement.reports.statements.main_document import IssueData, statement_document
from settlement.reports.statements.payment_details import brought_forward_by_statement
from settlement.reports.statements.reserves import reserves_by_product
from settlement.rules.charges import statement_charges
from settlement.runs import results
from settlement.runs.items import claims_of
from wesm.core.atomic import atomic_write
from wesm.core.csv_tables import write_csv
from wesm.core.errors import WesmError
from wesm.documents.content import Column, Document, Table
from wesm.documents.saving import FORMATS, safe_file_name, save_documents
from wesm.jobs.processes import map_in_processes
from wesm.registry.models import Participant

EXCEL_ROWS = 1_048_576
MIN_STATEMENTS_PER_PROCESS = 10


class StatementWriter:
    """Builds the documents of an issue's statements. What they share is read once, when it is first needed."""

    def __init__(self, statement_set: StatementSet, wanted: Collection[Statement]) -> None:
        self._statement_set, self._wanted = statement_set, wanted
        everyone = len(wanted) == len(statement_set.statements)
        self._members = None if everyone else [code for each in wanted for code in each.members]
        self._annexes = Annexes(statement_set, self._members)

    def file_name(self, statement: Statement) -> str:
        """Return the name of the statement's files, without a suffix."""
        issue = self._statement_set.issue
        label = f"{issue.stage}-{statement}" if issue.pk else "draft"
        return f"statement-{issue.period}-{safe_file_name(statement.party['code'])}-{label}"

    def document(self, statement: Statement, items: Sequence[StatementItem]) -> Document:
        """Return what the PDF shows."""
        return statement_document(statement, items, self._issue_data)

    def workbook(
        self, statement: Statement, document: Document, folder: Path, *, lines: bool
    ) -> tuple[Document, list[Path]]:
        """Return the document with its annexes, and a CSV file in the folder if the lines overflow a sheet."""
        annexes, members, direct = self._annexes, list(statement.members), statement.party["code"]
        rates = self._statement_set.issue.rates
        sheets = [
            *annexes.summary_sheets(direct),
            *(annexes.charge_allocation(direct, each) for each in statement_charges() if each.rate_parameter in rates),
            allocations_sheet(self._issue_data.allocations, direct),
        ]
        if not (passed_on := self._pass_through.filter(participant=direct)).is_empty():
            sheets.append(pass_through_sheet(passed_on))
        extra_files = []
        if lines and annexes.count_lines(members) < EXCEL_ROWS:
            sheets.append(annexes.lines_sheet(members))
        elif lines:
            extra_files.append(folder / f"{self.file_name(statement)}-lines.csv")
            sheets.append(_write_lines_csv(annexes.lines(members), extra_files[0]))
        return replace(document, blocks=[*document.blocks, *sheets]), extra_files

    @cached_property
    def _pass_through(self) -> pl.DataFrame:
        basis = self._statement_set.basis
        direct = {code: each.party["code"] for each in self._wanted for code in each.members}
        return pass_through_rows(basis.run, basis.span, direct)

    @cached_property
    def _issue_data(self) -> IssueData:
        statement_set, basis = self._statement_set, self._statement_set.basis
        amounts = [statement.amount for statement, _ in statement_set.statements]
        return IssueData(
            statement_set.issue,
            energy_by_resource(basis, self._members),
            reserves_by_product(basis, self._members),
            Allocations(statement_set),
            brought_forward_by_statement(self._wanted),
            claims_of(results.days_of(basis.run, basis.span), basis.span),
            sum((amount for amount in amounts if amount > 0), Decimal(0)),
            sum((amount for amount in amounts if amount < 0), Decimal(0)),
        )


def write_statements(
    statement_set: StatementSet, folder: Path, *, lines: bool = True, only: str | None = None
) -> list[Path]:
    """Write the statements into the folder, and return the paths. `only` selects one direct member by code."""
    only = only and Participant.present_code(only)
    code = only and only.upper()
    wanted = [each for each in statement_set.statements if code in (None, each[0].party["code"].upper())]
    if not wanted:
        raise WesmError(f"{only} has no statement of its own for {statement_set.issue.period}.")
    writer = StatementWriter(statement_set, [statement for statement, _ in wanted])
    processes = min(settings.Q_CLUSTER["workers"], len(wanted) // MIN_STATEMENTS_PER_PROCESS)
    written: list[Path] = []

    def documents_to_save() -> Iterator[tuple[Mapping[str, Document], Path, str]]:
        # The PDFs go first, in a few large batches, which keep the other processes busy while this one reads the hours.
        documents, batch = [], ceil(len(wanted) / max(2 * processes, 1))
        for first in range(0, len(wanted), batch):
            documents += [(each, writer.document(each, items)) for each, items in wanted[first : first + batch]]
            yield {writer.file_name(statement): document for statement, document in documents[first:]}, folder, "pdf"
        for statement, document in documents:
            workbook, extra_files = writer.workbook(statement, document, folder, lines=lines)
            written.extend(extra_files)
            yield {writer.file_name(statement): workbook}, folder, "xlsx"

    with tqdm(desc="Writing", total=len(wanted) * len(FORMATS), unit="file", disable=None, leave=False) as progress:
        for paths in map_in_processes(save_documents, documents_to_save(), processes):
            written += paths
            progress.update(len(paths))
    return written


def _write_lines_csv(lines: Iterator[pl.DataFrame], path: Path) -> Table:
    """Write the interval lines to a CSV file, and return a sheet that points to it."""
    with atomic_write(path) as draft, draft.open("w", encoding="utf-8") as file:
        write_csv(lines, file)
    where = [[f"They are too many for a sheet, and are in {path.name}."]]
    return Table("", [Column("Interval lines")], where, sheet="Interval lines", in_pdf=False)
