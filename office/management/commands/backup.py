from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand
from wesm.database.backups import back_up


class Command(WesmCommand):
    help = "Save everything to one file."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, file: Path, **options: Any) -> None:
        back_up(file)
        self.write_lines(f"Saved everything to {file}.")
