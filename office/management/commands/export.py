from typing import Any

from django.core.management.base import CommandParser

from office.management import base
from office.table_catalogue import FREE_TEXT_COLUMNS, RUN_TABLES, TABLES, table_findings, table_frames
from wesm.changes.findings import Finding, as_warnings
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
        wanted = Span.parse(span)
        if issue is None:
            self.write_findings([*_out_of_date_warnings(table, wanted, run), *table_findings(table, wanted)])
            rows = table_frames(table, wanted, run, base.chosen_run_kind(options))
        else:
            from settlement.billing.exports import ISSUE_TABLES, check_is_issue_table

            check_is_issue_table(table)
            rows = ISSUE_TABLES[table](wanted, run, issue)
        self.stdout.ending = ""
        write_csv(rows, self.stdout, FREE_TEXT_COLUMNS)  # type: ignore[arg-type]


def _out_of_date_warnings(table: str, span: Span, run: int | None) -> list[Finding]:
    if table not in RUN_TABLES:
        return []
    from settlement.runs.out_of_date import out_of_date
    from settlement.runs.results import latest_run

    stale = out_of_date(latest_run(span, run), span)
    return as_warnings(f"This run is out of date. {stale}") if stale else []
