from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from dispatch.models.runs import RunKind
from office.management.base import WesmCommand, add_run_kind_arguments, add_span_argument, chosen_run_kind
from office.management.summaries.dispatch_runs import dispatch_summary
from office.workflows.dispatching import correct_prices, dispatch_span
from wesm.changes.authors import command_line_user
from wesm.core.calendar import Span
from wesm.core.errors import WesmError


class Command(WesmCommand):
    help = "Clear each interval. Its prices and schedules become settlement's input."

    def add_arguments(self, parser: CommandParser) -> None:
        add_span_argument(parser)
        add_run_kind_arguments(parser)
        choice = parser.add_mutually_exclusive_group()
        choice.add_argument("--no-losses", action="store_true", help="treat the lines as lossless")
        choice.add_argument(
            "--pricing-error",
            metavar="REASON",
            help="issue a pricing error notice: new prices from the inputs now in force, and the same schedules",
        )

    def handle(self, span: str, no_losses: bool, pricing_error: str | None, **options: Any) -> None:
        who, when, kind = command_line_user(), timezone.now(), chosen_run_kind(options)
        if pricing_error is None:
            run = dispatch_span(Span.parse(span), who=who, when=when, losses=not no_losses, kind=kind)
        elif kind != RunKind.REAL_TIME:
            raise WesmError("A pricing error notice is for real-time and ex-ante prices.")
        else:
            run = correct_prices(Span.parse(span), pricing_error, who=who, when=when)
        self.write_lines(*dispatch_summary(run))
