from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management.base import WesmCommand, add_span_argument
from office.workflows.what_if.asking import run_what_if
from office.workflows.what_if.question import Question
from settlement.runs import what_if_results
from wesm.changes.authors import command_line_user
from wesm.core.calendar import Span
from wesm.importing.reading.options import Options, add_load_options


class Command(WesmCommand):
    help = "Write as CSV who would gain and lose if these files were loaded. They are not."

    def add_arguments(self, parser: CommandParser) -> None:
        add_span_argument(parser)
        parser.add_argument("paths", metavar="FILE", nargs="+", type=Path, help="anything that load takes")
        parser.add_argument("--dispatch", action="store_true", help="dispatch too, and move meter values to match")
        parser.add_argument("--estimate-meters", action="store_true", help="fill missing meter values from schedules")
        parser.add_argument("--name", metavar="TEXT", default="", help="by default, the names of the files")
        parser.add_argument("--causes", action="store_true", help="add a column for each cause of the change")
        add_load_options(parser)

    def handle(self, span: str, paths: list[Path], causes: bool, **options: Any) -> None:
        choices = {name: options[name] for name in ("name", "dispatch", "estimate_meters")}
        who, reading = command_line_user(), Options.from_dict(options)
        what_if = run_what_if(Question(Span.parse(span), paths, who, timezone.now(), options=reading, **choices))
        rows = what_if_results.amounts_with_causes(what_if) if causes else what_if_results.amounts(what_if)
        self.stdout.write(rows.write_csv(), ending="")
        before, after = what_if.before_id, what_if.pk
        self.write_notes(
            f"{what_if}: {what_if.name}. Nothing was loaded.",
            " ".join(what_if_results.summary(what_if, rows)),
            f"Before is run {before}, and after is run {after}. For the causes: wesm compare {before} {after}",
            f"For the prices: wesm export average-prices {span.replace(' ', 'T')} --run {after}",
        )
        self.write_findings(what_if_results.findings(what_if))
