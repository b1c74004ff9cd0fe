from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand, add_run_argument, add_span_argument
from settlement.runs.results import latest_run
from settlement.runs.verifying import verify
from wesm.core.calendar import Span
from wesm.core.errors import pluralize


class Command(WesmCommand):
    help = "Recompute the latest run from its pinned inputs, and fail on any difference."

    def add_arguments(self, parser: CommandParser) -> None:
        add_span_argument(parser)
        add_run_argument(parser)

    def handle(self, span: str, **options: Any) -> None:
        wanted = Span.parse(span)
        run = latest_run(wanted, options["run"])
        lines = pluralize(verify(run, wanted), "line")
        self.write_lines(f"{run} agrees with its inputs: {lines} recomputed, with no difference.")
