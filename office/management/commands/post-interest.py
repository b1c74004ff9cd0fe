from datetime import date
from typing import Any

from django.core.management.base import CommandParser

from office.management.base import WesmCommand, parse_day
from office.workflows.bookkeeping import post_interest
from wesm.changes.authors import Author, command_line_user


class Command(WesmCommand):
    help = "Enter default interest in the journal, less what was entered before."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("day", metavar="DAY", type=parse_day, help="to the end of this day")

    def handle(self, day: date, **options: Any) -> None:
        self.write_lines(post_interest(day, Author(command_line_user())))
