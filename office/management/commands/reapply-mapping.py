from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management import base
from office.management.summaries.loads import load_summary
from office.workflows.metering.mappings import reapply_mapping
from wesm.changes.authors import Author, command_line_user
from wesm.core.calendar import Span
from wesm.importing.reading.options import Options, add_load_options
from wesm.registry.models import Meter


class Command(base.WesmCommand):
    help = "Apply a meter's mappings, as they now are, to its loaded readings. They are read from the kept files."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("meter", metavar="METER")
        base.add_span_argument(parser)
        parser.add_argument("--dry-run", action="store_true", help="only say what would change")
        parser.add_argument("--why", metavar="TEXT", default="", help="the reason, for the change log")
        add_load_options(parser)

    def handle(self, meter: str, span: str, dry_run: bool, why: str, **options: Any) -> None:
        author, reading = Author(command_line_user(), why), Options.from_dict(options)
        loaded = reapply_mapping(
            base.record_with_code(Meter, meter), Span.parse(span), author, timezone.now(), reading, dry_run
        )
        self.write_lines(*load_summary(loaded, dry_run))
        if not dry_run:
            self.update_margin_calls()
