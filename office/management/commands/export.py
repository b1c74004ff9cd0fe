from typing import Any

from django.core.management.base import CommandParser

from office.management import base
from office.table_catalogue import TABLES, table_findings, table_frames
from settlement.billing.allocations import FREE_TEXT_COLUMNS
from settlement.billing.exports import ISSUE_TABLES, check_is_issue_table
from settlement.runs import exports as settlement_exports
from settlement.runs.out_of_date import out_of_date
from settlement.runs.results import latest_run
from wesm.changes.findings import as_warnings
from wesm.core.calendar import Span
from wesm.core.csv_tables import write_csv


class Command(base.WesmCommand):
    help = "Write a table as CSV, from the latest finished run that covers the span."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("table", metavar="TABLE", choices=list(TABLES), help=", ".join(TABLES))
        base.add_span_argument(parser)
        base.add_run_kind_arguments(parser)
        base.add_run_argument(parser)
        parser.add_argument(
            "--issue", metavar="N", type=int, help="for statements and allocations: the period's Nth issue"
        )

    def handle(self, table: str, span: str, run: int | None, issue: int | None, **options: Any) -> None:
        if issue is not None:
            check_is_issue_table(table)
        wanted, kind = Span.parse(span), base.chosen_run_kind(options)
        if table in settlement_exports.TABLES and (stale := out_of_date(latest_run(wanted, run), wanted)):
            self.write_findings(as_warnings(f"This run is out of date. {stale}"))
        self.write_findings(table_findings(table, wanted))
        rows = table_frames(table, wanted, run, kind) if issue is None else ISSUE_TABLES[table](wanted, run, issue)
        self.stdout.ending = ""
        write_csv(rows, self.stdout, (*FREE_TEXT_COLUMNS, "binding_line", "reason"))  # type: ignore[arg-type]
