from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand
from office.workflows.backups import back_up_and_prove
from wesm.database.backups import back_up


class Command(WesmCommand):
    help = "Save everything to one file."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument(
            "--prove", action="store_true", help="then restore it into a scratch database, and verify the latest run"
        )

    def handle(self, file: Path, prove: bool, **options: Any) -> None:
        if prove:
            outcome = back_up_and_prove(file)
            self.write_lines(f"Saved everything to {file}, and restored it into a scratch database.", outcome)
        else:
            back_up(file)
            self.write_lines(f"Saved everything to {file}.")
