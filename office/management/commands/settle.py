from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management.base import WesmCommand, add_span_argument
from office.management.summaries.settlement_runs import settlement_summary
from office.workflows.settling import settle_span
from settlement.runs.models import Purpose
from wesm.changes.authors import command_line_user
from wesm.core.calendar import Span


class Command(WesmCommand):
    help = "Make a numbered settlement run: final prices, line items and the surplus."

    def add_arguments(self, parser: CommandParser) -> None:
        add_span_argument(parser)
        parser.add_argument(
            "--estimate-meters",
            action="store_true",
            help="fill missing meter values from schedules; such a run cannot be issued as final",
        )
        parser.add_argument(
            "--daily",
            dest="purpose",
            action="store_const",
            const=Purpose.DAILY,
            default=Purpose.BILLING,
            help="make a daily run, which is never issued and never takes a billing run's place",
        )

    def handle(self, span: str, estimate_meters: bool, purpose: str, **options: Any) -> None:
        who, when = command_line_user(), timezone.now()
        run = settle_span(Span.parse(span), who=who, when=when, estimate_meters=estimate_meters, purpose=purpose)
        self.write_lines(*settlement_summary(run))
        self.update_margin_calls()
