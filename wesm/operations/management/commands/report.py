from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from settlement.billing.periods import latest_basis
from settlement.reports.monthly import write_monthly_report
from settlement.reports.statements import write_statements
from wesm.errors import counted
from wesm.operations.management.base import WesmCommand

REPORTS = {"statements": write_statements, "nss-monthly": write_monthly_report}


class Command(WesmCommand):
    help = "Write statements or a report, as PDF and XLSX."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("report", choices=list(REPORTS))
        parser.add_argument("period", metavar="PERIOD", help="a billing period, as in 2026-06")
        parser.add_argument("--out", metavar="DIR", type=Path, required=True, help="the folder to write into")

    def handle(self, report: str, period: str, out: Path, **options: Any) -> None:
        written = list(REPORTS[report](latest_basis(period), out))
        self.say(f"Wrote {counted(len(written), 'file')} to {out}.")
