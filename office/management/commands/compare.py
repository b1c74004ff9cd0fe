from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand
from settlement.billing.comparison import compare_as_billed
from settlement.runs.results import finished_run


class Command(WesmCommand):
    help = "Show which inputs differ between two runs, and what that did to each participant."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("old", metavar="RUN", type=int, help="the number of the earlier run")
        parser.add_argument("new", metavar="RUN", type=int, help="the number of the later run")
        parser.add_argument("--participant", metavar="CODE", help="show only this participant")
        parser.add_argument("--csv", action="store_true", help="write only the amounts, as CSV")

    def handle(self, old: int, new: int, participant: str | None, csv: bool, **options: Any) -> None:
        comparison = compare_as_billed(finished_run(old), finished_run(new), participant)
        self.write_lines(comparison.table.write_csv() if csv else comparison)
