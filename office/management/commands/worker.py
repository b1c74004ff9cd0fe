import argparse
import os
import sys
from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand
from office.tasks.supervisor import Supervisor
from wesm.jobs.queue import Queue


class Command(WesmCommand):
    help = "Run queued tasks until stopped."

    def add_arguments(self, parser: CommandParser) -> None:
        # For a command that starts workers of its own: however it ends, their input ends with it.
        parser.add_argument("--until-input-ends", action="store_true", help=argparse.SUPPRESS)
        parser.add_argument("--only", type=Queue, help=argparse.SUPPRESS)
        parser.add_argument("--when-told", action="store_true", help=argparse.SUPPRESS)  # by a byte of input

    def handle(self, until_input_ends: bool, only: Queue | None, when_told: bool, **options: Any) -> None:
        if when_told and not os.read(sys.stdin.fileno(), 1):
            return
        self.write_lines("Working on queued tasks. Ctrl-C stops after the running ones.")
        self.stdout.flush()
        Supervisor([only] if only else list(Queue), until_input_ends=until_input_ends).run()
