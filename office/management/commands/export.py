from typing import Any

from django.core.management.base import CommandParser

from office.file_catalogue import TABLES, table_of
from office.management.base import WesmCommand, add_kind, add_span, kind_of
from settlement.runs import exports as settlement_exports
from settlement.runs.out_of_date import out_of_date
from settlement.runs.results import latest_run
from wesm.core.calendar import Span
from wesm.core.csv_tables import write_csv


class Command(WesmCommand):
    help = "Write a table as CSV, from the latest finished run that covers the span."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("table", metavar="TABLE", choices=list(TABLES), help=", ".join(TABLES))
        add_span(parser)
        add_kind(parser)
        parser.add_argument("--run", metavar="N", type=int, help="take this run, and not the latest")

    def handle(self, table: str, span: str, run: int | None, **options: Any) -> None:
        if table in settlement_exports.TABLES and (
            stale := out_of_date(latest_run(Span.parse(span), run), Span.parse(span))
        ):
            self.stderr.write(f"Warning: this run is out of date. {stale}", style_func=str)
        self.stdout.ending = ""
        write_csv(table_of(table, Span.parse(span), run, kind_of(options)), self.stdout)  # type: ignore[arg-type]
