from typing import Any

from django.core.management.base import CommandParser
from django.utils import timezone

from office import summaries
from office.management.base import WesmCommand
from settlement.billing.issuing import issue_statements
from settlement.billing.models import Stage
from wesm.database.audit_trail import command_line_user


class Command(WesmCommand):
    help = "Issue a period's statements from its latest run."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("period", metavar="PERIOD", help="a billing period, as in 2026-06")
        parser.add_argument("--stage", choices=Stage.values, required=True)

    def handle(self, period: str, stage: str, **options: Any) -> None:
        self.say(*summaries.of_issue(*issue_statements(period, stage, who=command_line_user(), when=timezone.now())))
