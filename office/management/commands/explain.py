from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand, add_run_argument
from settlement.runs.explaining.explanation import explain
from settlement.runs.results import latest_run
from wesm.core.calendar import Span
from wesm.core.errors import WesmError


class Command(WesmCommand):
    help = "Show how each amount on a line came about."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "resource", metavar="RESOURCE", help="or a participant, for charges such as the reserve buyer's"
        )
        parser.add_argument("interval", metavar="INTERVAL", help="its end, as in 2026-06-25T00:05")
        add_run_argument(parser)

    def handle(self, resource: str, interval: str, run: int | None, **options: Any) -> None:
        span = Span.parse(interval)
        if len(span) > 1:
            raise WesmError(f'"{interval}" is more than one interval. Name one by its end, as in 2026-06-25T00:05.')
        self.write_lines(explain(latest_run(span, run), resource, span.first))
