from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management.base import WesmCommand
from office.management.summaries.loads import load_summary
from office.workflows.loading import load_files
from wesm.changes.authors import command_line_user
from wesm.importing.reading.options import REGISTER_HELP, Options, add_load_options


class Command(WesmCommand):
    help = "Load files, folders and zips: all of them, or none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("paths", metavar="PATH", nargs="+", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="check the files, and say what would change")
        parser.add_argument("--why", metavar="TEXT", default="", help="the reason, for the history of changed records")
        parser.add_argument("--register", action="store_true", help=REGISTER_HELP)
        add_load_options(parser)

    def handle(self, paths: list[Path], dry_run: bool, why: str, **options: Any) -> None:
        who, reading = command_line_user(), Options.from_dict(options)
        loaded = load_files(paths, who=who, when=timezone.now(), why=why, dry_run=dry_run, options=reading)
        self.write_lines(*load_summary(loaded, dry_run))
        if not dry_run and any(upload.submission for upload in loaded.uploads):
            self.update_margin_calls()
