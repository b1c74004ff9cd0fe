import argparse
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand
from office.workflows import backup_proof
from wesm.core.errors import comma_list
from wesm.database.backups import restore


class Command(WesmCommand):
    help = "Restore a backup into an empty home or database."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("--verify-latest-run", action="store_true", help=argparse.SUPPRESS)  # for a backup's proof

    def handle(self, file: Path, verify_latest_run: bool, **options: Any) -> None:
        left_out = restore(file)
        self.write_lines(f"Restored {file}.")
        if left_out:
            names = comma_list(left_out)
            self.write_lines(f"Left out extensions that wesm does not need and could not create here: {names}.")
        if verify_latest_run:
            self.write_lines(backup_proof.verify_latest_run())
