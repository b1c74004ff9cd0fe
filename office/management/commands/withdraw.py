from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office.management.base import WesmCommand
from office.management.summaries.loads import withdrawal_summary
from office.workflows.withdrawals import find_submission, withdraw_submission
from wesm.changes.authors import Author, command_line_user


class Command(WesmCommand):
    help = "Take back a loaded file. What it replaced counts again, and runs that used it still verify."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("submission", metavar="SUBMISSION", help="its number, or its file name")
        parser.add_argument("--why", metavar="TEXT", default="", help="the reason, which is kept for good")
        parser.add_argument("--dry-run", action="store_true", help="only say what would change")

    def handle(self, submission: str, why: str, dry_run: bool, **options: Any) -> None:
        loaded = find_submission(submission)
        result = withdraw_submission(loaded, Author(command_line_user(), why), timezone.now(), dry_run=dry_run)
        self.write_lines(*withdrawal_summary(result, dry_run))
        if not dry_run:
            self.update_margin_calls()
